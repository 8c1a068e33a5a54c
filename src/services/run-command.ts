import type { Clock } from '../clock.ts';
import type { Settings } from '../config/schema.ts';
import { NotAuthorizedError, TrestleError } from '../errors.ts';
import type { Activity, Reply } from '../hooks/activity.ts';
import type { Masks } from '../masks/masks.ts';
import type { Irc } from '../network/irc.ts';
import type { Network } from '../network/network.ts';
import type { OutsideCaller } from '../network/remote-callers.ts';
import type { User } from '../state/views.ts';
import { StoreError } from '../store/store.ts';
import { type ArgumentContext, readArguments, UsageError } from './arguments.ts';
import { beginAudit, describeCaller } from './audit.ts';
import type { BotUsers } from './bot-users.ts';
import type { CommandHandler, NetworkChannel } from './command.ts';
import type { Command, Lookup } from './command-table.ts';
import { ALLOWANCE, FloodGuard } from './flood-guard.ts';
import { subcommandsOf, synopsis } from './help.ts';
import type { ServiceRegistry } from './registry.ts';
import type { Service } from './service.ts';

/** One line that a user sent to a bot. */
export interface Call {
  readonly irc: Network;
  /** The service whose bot was addressed. That bot may also speak for services that have none. */
  readonly speaker: Service;
  readonly caller: User;
  /** Where it was said, if not in private. */
  readonly channel: string | undefined;
  /** Whether it was said in a channel of another network. */
  readonly saidInRemoteChannel?: boolean;
  /** Set if it came from outside IRC. */
  readonly outsider?: OutsideCaller;
}

/** What a command answered, and whether that was without an error. */
export interface Transcript {
  readonly ok: boolean;
  readonly replies: readonly string[];
}

/** A command that takes longer is logged before its outcome is known, in case it never ends. */
const SLOW_COMMAND_MS = 5000;
const AS_ERROR = { isError: true };

interface Dependencies {
  readonly activity: Activity;
  readonly clock: Clock;
  readonly bots: BotUsers;
  readonly services: ServiceRegistry;
  readonly masks: Masks<Irc>;
  readonly networks: ReadonlyMap<string, Irc>;
  readonly settings: Settings;
}

/** Finds a command, enforces its declaration, runs it, and turns whatever goes wrong into a reply. */
export class CommandRunner {
  /** How many commands are waiting for something. */
  running = 0;
  private readonly floods: FloodGuard;
  /** For each running command, by its `Reply`: the commands that it has started in turn, as `remote` does. */
  private readonly nested = new WeakMap<Reply, Promise<void>[]>();

  constructor(private readonly dependencies: Dependencies) {
    this.floods = new FloodGuard(dependencies.clock);
  }

  run(call: Call, line: string): void {
    if (call.irc.remoteCallers.get(call.caller.uid)) this.dispatchNested(call, call, line);
    else if (this.countCommand(call)) this.dispatch(call, line, this.replyTo(call));
  }

  /** Counts a command against the flood limit, warns a flooder once, and returns whether to answer. */
  countCommand(call: Call): boolean {
    const verdict = this.floods.countCommand(call.irc, call.caller);
    if (verdict === 'flooding') {
      const { seconds } = ALLOWANCE;
      call.irc.log.warn(`Ignoring ${describeCaller(call.caller)} for ${seconds} s: too many commands`);
      const warning = `Error: You are sending commands too fast. This one, and all in the next ${seconds} s, are ignored.`;
      this.replyTo(call)(warning, { private: true });
    }
    return verdict === 'admitted';
  }

  /** Runs the command on another network, which knows the caller as a remote caller until the command has finished. */
  runRemotely(home: Call, irc: Network, speaker: Service, line: string): void {
    if (!irc.connected) throw new TrestleError(`The network ${irc.name} is not connected.`);
    const caller = irc.remoteCallers.add(home.irc, home.caller);
    const call = { irc, speaker, caller, channel: undefined, saidInRemoteChannel: home.channel !== undefined };
    const removeCaller = () => irc.remoteCallers.remove(caller);
    const pending = this.dispatchNested(home, call, line);
    if (pending) void pending.finally(removeCaller);
    else removeCaller();
  }

  /** Runs a command for the console or a token, also while the network is down. Resolves when it has finished. */
  async runForOutsider(outsider: OutsideCaller, irc: Network, speaker: Service, line: string): Promise<Transcript> {
    const caller = irc.remoteCallers.addOutsider(irc.state, outsider);
    const replies: string[] = [];
    let ok = true;
    try {
      await this.dispatch({ irc, speaker, caller, channel: undefined, outsider }, line, (text, options) => {
        replies.push(...text.split('\n'));
        if (options?.isError) ok = false;
      });
    } finally {
      irc.remoteCallers.remove(caller);
    }
    return { ok, replies };
  }

  replyTo({ irc, speaker, caller, channel }: Call): Reply {
    return (text, options = {}) => {
      const inChannel =
        channel !== undefined && !(options.private ?? this.dependencies.settings.main.prefer_private_replies);
      // Whoever has this UID after a relink is someone else.
      const reachable = inChannel ? irc.channels.has(channel) : irc.users.get(caller.uid) === caller;
      const source = this.dependencies.bots.get(irc, speaker.name)?.uid ?? irc.sid;
      // Replies often quote users, whose text must not become a CTCP from the bot.
      const plain = text.replaceAll('\x01', '');
      this.floods.countReply(irc, caller);
      if (reachable) irc.msg(inChannel ? channel : caller.uid, plain, { source, notice: options.notice ?? !inChannel });
    };
  }

  private dispatchNested(outer: Call, call: Call, line: string): Promise<void> | undefined {
    const reply = this.dependencies.activity.reply ?? this.replyTo(outer);
    const pending = this.dispatch(call, line, reply);
    if (pending) this.nested.get(reply)?.push(pending);
    return pending;
  }

  /** Returns a promise, which never rejects, if the command is still running. */
  private dispatch(call: Call, line: string, reply: Reply): Promise<void> | undefined {
    const found = this.dependencies.services.findCommand(call.speaker, call.irc, line);
    if (found) return this.execute(call, found, reply);
    this.answerUnknown(call, line, reply);
    return undefined;
  }

  private execute(call: Call, { command, rest }: Lookup, answer: Reply): Promise<void> | undefined {
    const { activity, clock } = this.dependencies;
    const { permission, handlerPermissions, rank } = command.options;
    const begin = () => beginAudit(call.caller, command, rest, this.contextOf(call));
    const audit = permission || handlerPermissions || rank || call.outsider ? begin() : undefined;
    let firstError: string | undefined;
    let refused = false;
    const reply: Reply = (text, options) => {
      if (options?.isError) firstError ??= text.replace(/^Error: /, '');
      answer(text, options);
    };
    const fail = (error: unknown) => {
      refused = error instanceof NotAuthorizedError;
      reply(`Error: ${this.reportFailure(call, command, error)}`, AS_ERROR);
    };
    const finish = () => {
      if (refused) (audit ?? begin())('refused', firstError);
      else audit?.(firstError === undefined ? 'done' : 'failed', firstError);
    };

    const nested: Promise<void>[] = [];
    this.nested.set(reply, nested);
    const result = activity.guard({ owner: command.owner, reply }, () => this.invoke(call, command, rest), fail);
    if (!(result instanceof Promise) && nested.length === 0) return void finish();
    const cancel = audit && clock.after(SLOW_COMMAND_MS, () => audit('still running'));
    this.running++;
    return Promise.allSettled([result])
      .then(() => Promise.all(nested))
      .then(() => {
        this.running--;
        cancel?.();
        finish();
      });
  }

  private contextOf({ irc }: Call): ArgumentContext {
    return { irc, networks: this.dependencies.networks, masks: this.dependencies.masks };
  }

  private invoke(call: Call, command: Command, rest: string): unknown {
    const { irc, caller, channel } = call;
    const { options } = command;
    if (options.privateOnly && (channel !== undefined || call.saidInRemoteChannel))
      throw new NotAuthorizedError([], `Send ${command.name} in a private message, not in a channel.`);
    if (options.permission) irc.checkPermissions(caller.uid, options.permission);
    const values = readArguments(options, rest, this.contextOf(call));
    if (options.rank && !call.outsider?.isConsole) checkRank(call, command, options.rank, values);
    const { network, uid } = caller.origin ?? { network: irc.name, uid: caller.uid };
    const wait = command.limiter?.take(`${network} ${uid}`) ?? 0;
    if (wait > 0)
      throw new TrestleError(`You are using ${command.name} too often. Try again in ${Math.ceil(wait / 1000)} s.`);
    const words = rest.match(/[^ ]+/g) ?? [];
    return command.handler(irc, caller.uid, words, values as Parameters<CommandHandler>[3], { channel });
  }

  /** Logs the failure if an operator should know of it, and returns the text for the caller. */
  private reportFailure(call: Call, command: Command, error: unknown): string {
    const log = this.logOf(call, command);
    if (error instanceof UsageError) return `${error.message} Usage: ${synopsis(command)}`;
    if (error instanceof StoreError) log.error(`${command.name} by ${describeCaller(call.caller)}: ${error.message}`);
    if (error instanceof TrestleError) return error.message;
    log.error({ err: error }, `The command ${command.name} failed for ${describeCaller(call.caller)}`);
    return `The command ${command.name} failed. The cause is in the log.`;
  }

  private answerUnknown({ irc, speaker, channel, outsider }: Call, line: string, reply: Reply): void {
    const { services } = this.dependencies;
    const words = line.match(/[^ ]+/g) ?? [];
    const commands = services.commandsOf(speaker, irc);
    for (let depth = Math.min(words.length, 8); depth > 0; depth--) {
      const names = subcommandsOf(words.slice(0, depth).join(' '), commands).map(({ name }) => name);
      if (names.length === 0) continue;
      reply(`Error: Use one of: ${names.join(', ')}`, AS_ERROR);
      return;
    }
    const shown =
      speaker.config.on(irc.name).show_unknown_commands ?? services.main.config.on(irc.name).show_unknown_commands;
    if (words[0] && (outsider || (shown ?? channel === undefined)))
      reply(`Error: There is no command ${words[0]}. Send help to see what there is.`, AS_ERROR);
  }

  private logOf({ irc }: Call, { owner }: Command) {
    return owner.log.child({ network: irc.name });
  }
}

function checkRank(
  { irc, caller, channel: place }: Call,
  { options }: Command,
  rank: string,
  values: Record<string, unknown>,
): void {
  const [key] = Object.entries(options.args ?? {}).find(([name, kind]) => /channel/i.test(kind) && values[name]) ?? [];
  const value = (key === undefined ? place : values[key]) as string | NetworkChannel | { name: string } | undefined;
  if (value === undefined) throw new TrestleError('Use this command in a channel.');
  const name = typeof value === 'string' ? value : 'irc' in value ? value.channel : value.name;
  const elsewhere = typeof value === 'object' && 'irc' in value && value.irc !== irc;
  if (elsewhere || !irc.channels.get(name)?.hasRank(caller.uid, rank))
    throw new NotAuthorizedError([], `You need ${rank} or higher in ${name}.`);
}
