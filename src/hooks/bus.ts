import type { Logger } from '../log/logger.ts';
import type { Activity, Owner } from './activity.ts';
import type { HookArgs, HookName } from './catalogue.ts';

/** What the bus needs to know of the network that a hook is about. */
export interface HookNetwork {
  readonly name: string;
  readonly protocol: string;
}

/**
 * `'stop'` keeps a PRIVMSG, NOTICE or TAGMSG from the handlers after this one. `{ rewrite }` gives them another
 * `text` for a PRIVMSG, NOTICE, PART, KICK or QUIT. Neither undoes anything on the network.
 */
// biome-ignore lint/suspicious/noConfusingVoidType: most handlers return nothing
export type HookResult = void | 'stop' | { readonly rewrite: string } | Promise<unknown>;

export type HandlerOf<Net, Name extends HookName, Result = HookResult> = (
  irc: Net,
  source: string,
  command: Name,
  args: HookArgs<Name>,
) => Result;

/** An unread line may hold the passwords of other services, so a plugin that logs all hooks must not get it. */
const ONLY_BY_NAME = 'UNHANDLED';
/** The hooks that `'*'` stands for. */
export type WildcardHook = Exclude<HookName, 'UNHANDLED'>;

/** A handler for `'*'`. Testing `command` narrows `args`. */
export type HandlerOfAll<Net, Result = HookResult> = (
  ...hook: { [Name in WildcardHook]: [irc: Net, source: string, command: Name, args: HookArgs<Name>] }[WildcardHook]
) => Result;

/** The options of `addHook`. */
export interface HookOptions {
  /** Handlers with a higher priority run first. The default is 100, which is also when bots read their commands. */
  readonly priority?: number;
  /** Runs the handler only on the networks with these names. */
  readonly networks?: readonly string[];
  /** Runs the handler only on networks that use one of these protocol modules. */
  readonly protocols?: readonly string[];
}

type Handler = (irc: HookNetwork, source: string, command: HookName, args: object) => unknown;

interface Listener extends HookOptions {
  readonly name: HookName | '*';
  readonly handler: Handler;
  readonly owner: Owner | undefined;
  readonly priority: number;
  removed: boolean;
  /** Whether the log has said that a result of this handler had no effect. */
  warned: boolean;
}

interface Queued {
  readonly irc: HookNetwork;
  readonly source: string;
  readonly name: HookName;
  readonly args: object;
  readonly cause: Owner | undefined;
  readonly depth: number;
  readonly listeners: readonly Listener[];
}

const STOPPABLE: ReadonlySet<HookName> = new Set(['PRIVMSG', 'NOTICE', 'TAGMSG']);
const REWRITABLE: ReadonlySet<HookName> = new Set(['PRIVMSG', 'NOTICE', 'PART', 'KICK', 'QUIT']);
/** How long a chain of hooks that cause hooks may be. Two plugins could otherwise answer each other for ever. */
const MAX_CHAIN = 16;

const isRewrite = (result: unknown): result is { rewrite: string } =>
  typeof result === 'object' && result !== null && 'rewrite' in result && typeof result.rewrite === 'string';

/** A plugin without types may give one name. As a string, `includes` would match every part of it. */
const listOf = (names: readonly string[] | undefined) => (typeof names === 'string' ? [names] : names);

/** Delivers hooks in order, one at a time, and never from inside the call that caused them. */
export class HookBus<Net extends HookNetwork> {
  private listeners: Listener[] = [];
  private readonly byName = new Map<HookName, readonly Listener[]>();
  private readonly queue: (Queued | undefined)[] = [];
  private queued = 0;
  private depth = 0;
  private scheduled = false;

  constructor(
    private readonly activity: Activity,
    private readonly log: Logger,
  ) {}

  add<Name extends HookName>(
    name: Name,
    handler: HandlerOf<Net, Name>,
    options?: HookOptions,
    owner?: Owner,
  ): () => void;
  add(name: '*', handler: HandlerOfAll<Net>, options?: HookOptions, owner?: Owner): () => void;
  add(name: HookName | '*', handler: unknown, options: HookOptions = {}, owner?: Owner): () => void {
    const { priority = 100 } = options;
    const [networks, protocols] = [listOf(options.networks), listOf(options.protocols)];
    const listener = {
      name,
      handler: handler as Handler,
      owner,
      priority,
      networks,
      protocols,
      removed: false,
      warned: false,
    };
    this.listeners.push(listener);
    this.byName.clear();
    return () => {
      listener.removed = true;
      this.listeners = this.listeners.filter((other) => other !== listener);
      this.byName.clear();
    };
  }

  emit<Name extends HookName>(irc: Net, source: string, name: Name, args: HookArgs<Name>): void {
    const listeners = this.listenersOf(name);
    if (listeners.length === 0) return;
    if (this.depth >= MAX_CHAIN) {
      this.log.error(
        { network: irc.name, plugin: this.activity.owner?.name },
        `Plugins keep answering each other; a ${name} hook was dropped`,
      );
      return;
    }
    this.queue[this.queued++] = {
      irc,
      source,
      name,
      args,
      cause: this.activity.owner,
      depth: this.depth + 1,
      listeners,
    };
    if (!this.scheduled) this.drainSoon();
  }

  private drainSoon(): void {
    this.scheduled = true;
    queueMicrotask(() => {
      this.scheduled = false;
      this.activity.asCore(() => this.drain());
    });
  }

  drain(): void {
    if (this.depth > 0) return;
    // The queue may grow meanwhile. It keeps its size afterwards, which saves the next line 75 ns of allocation.
    for (let i = 0; i < this.queued; i++) {
      const hook = this.queue[i];
      this.queue[i] = undefined;
      this.depth = hook?.depth ?? 0;
      if (hook) this.deliver(hook);
    }
    this.queued = 0;
    this.depth = 0;
  }

  private listenersOf(name: HookName): readonly Listener[] {
    let listeners = this.byName.get(name);
    if (!listeners) {
      listeners = this.listeners
        .filter((one) => one.name === name || (one.name === '*' && name !== ONLY_BY_NAME))
        .sort((a, b) => b.priority - a.priority);
      this.byName.set(name, listeners);
    }
    return listeners;
  }

  private deliver({ irc, source, name, args: original, cause, listeners }: Queued): void {
    let args = original;
    for (const listener of listeners) {
      const { owner, networks, protocols } = listener;
      if (listener.removed || (owner && owner === cause)) continue;
      if (networks?.includes(irc.name) === false || protocols?.includes(irc.protocol) === false) continue;
      const result = this.call(listener, irc, source, name, args);
      if (!result) continue;
      if (result === 'stop' && STOPPABLE.has(name)) return;
      if (isRewrite(result) && REWRITABLE.has(name)) args = { ...args, text: result.rewrite };
      else if (listener.name !== '*') this.warnIfVerdict(result, listener, `a ${name} hook does not allow that`);
    }
  }

  /** Runs a handler, as its plugin if it has one. A throw or a rejection is logged, and goes no further. */
  private call(listener: Listener, irc: HookNetwork, source: string, name: HookName, args: object): unknown {
    try {
      const { owner, handler } = listener;
      const result = owner
        ? this.activity.run(listener, handler, irc, source, name, args)
        : handler(irc, source, name, args);
      if (result instanceof Promise) this.watch(result, listener, irc, name);
      return result;
    } catch (error) {
      this.report(error, listener, irc, name);
    }
  }

  private watch(result: Promise<unknown>, listener: Listener, irc: HookNetwork, name: HookName): void {
    result.then(
      (late) => this.warnIfVerdict(late, listener, 'it is async, and the later handlers have run by then'),
      (error) => this.report(error, listener, irc, name),
    );
  }

  private warnIfVerdict(result: unknown, listener: Listener, reason: string): void {
    if (listener.warned || (result !== 'stop' && !isRewrite(result))) return;
    listener.warned = true;
    const verdict = result === 'stop' ? "'stop'" : 'a rewrite';
    (listener.owner?.log ?? this.log).warn(`A handler of ${listener.name} returned ${verdict} in vain: ${reason}`);
  }

  private report(err: unknown, { owner }: Listener, irc: HookNetwork, name: HookName): void {
    (owner?.log ?? this.log).error({ network: irc.name, err }, `A handler of ${name} failed`);
  }
}
