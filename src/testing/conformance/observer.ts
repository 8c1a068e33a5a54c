import { EventEmitter } from 'node:events';
import type { HookArgs, HookName } from '../../hooks/catalogue.ts';
import { Instance } from '../../host/instance.ts';
import { definePlugin, type Plugin } from '../../host/plugin.ts';
import type { HookHandler } from '../../network/handlers.ts';
import type { Irc } from '../../network/irc.ts';
import type { ProtocolDefinition } from '../../network/protocol.ts';
import { PingWatch } from './ping-watch.ts';

export interface SeenHook<Name extends HookName = HookName> {
  readonly name: Name;
  readonly source: string;
  readonly args: HookArgs<Name>;
}

export const WHOIS_LINE = 'is known to a plugin';
const UNKNOWN_COMMAND = /^Skipping \S+ lines/;
const TIMEOUT_MS = 15_000;

/** Runs Trestle with one network, and one plugin that records every hook. */
export class Observer {
  hooks: SeenHook[] = [];
  readonly pings = new PingWatch();
  private readonly changes = new EventEmitter();
  private scope: Plugin | undefined;
  private readonly trestle: Instance;

  constructor(
    block: object,
    protocol: ProtocolDefinition | undefined,
    nick: string,
    /** Takes the log's warnings and errors, and the commands that the module does not know. */
    readonly warnings: string[],
  ) {
    const plugin = definePlugin({
      name: 'conformance',
      setup: (scope) => {
        this.scope = scope;
        scope.addWhoisHandler(() => [[320, WHOIS_LINE]]);
        const record: HookHandler<HookName> = (_, source, name, args) => {
          this.hooks.push({ name, source, args });
          this.changes.emit('change');
        };
        scope.addHook('*', record);
        scope.addHook('UNHANDLED', record);
      },
    });
    const write = (entry: string) => {
      const { level, msg, err } = JSON.parse(entry);
      if (level !== 'info' && level !== 'debug') this.warnings.push(err ? `${msg}: ${err.stack}` : msg);
      else if (UNKNOWN_COMMAND.test(msg)) this.warnings.push(`${msg}: give it a row, or list it in ignored`);
      this.changes.emit('change');
    };
    this.trestle = new Instance(
      { trestle: { nick }, servers: { net: block } },
      { inMemory: true, dial: this.pings.dial, plugins: [plugin], protocols: protocol && [protocol], log: { write } },
    );
  }

  get plugin(): Plugin {
    if (!this.scope) throw new Error('Trestle is not running');
    return this.scope;
  }

  get irc(): Irc {
    const irc = this.trestle.networks.get('net');
    if (!irc) throw new Error('Trestle is not running');
    return irc;
  }

  async start(): Promise<void> {
    await this.trestle.start();
    await this.until('the link', () => this.irc.pseudoclient ?? this.warnings.find((text) => /^Link /.test(text)));
    if (!this.irc.connected) throw new Error(this.warnings.join('\n'));
  }

  stop(): Promise<void> {
    return this.trestle.stop();
  }

  /** Waits for the oldest matching hook that has not been returned before. */
  async hook<Name extends HookName>(
    name: Name,
    matches: (args: HookArgs<Name>, source: string) => unknown = () => true,
  ): Promise<SeenHook<Name>> {
    const found = await this.until(`the hook ${name}`, () =>
      this.hooks.find((hook) => hook.name === name && matches(hook.args as HookArgs<Name>, hook.source)),
    );
    this.hooks = this.hooks.filter((hook) => hook !== found);
    return found as SeenHook<Name>;
  }

  /** Resolves to the first result of `check`, which is tried after every hook and log entry. */
  async until<Value>(what: string, check: () => Value | undefined): Promise<Value> {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    for (;;) {
      const value = check();
      if (value) return value;
      await EventEmitter.once(this.changes, 'change', { signal }).catch(() => {
        const names = this.hooks.map(({ name }) => name).join(' ');
        throw new Error([`Waited in vain for ${what}. Hooks: ${names || 'none'}`, ...this.warnings].join('\n'));
      });
    }
  }
}
