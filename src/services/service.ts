import type { Options } from '../config/config.ts';
import type { ServiceConfig } from '../config/schema.ts';
import type { Irc } from '../network/irc.ts';
import { CommandTable } from './command-table.ts';
import type { Listener } from './listener.ts';

export interface ServiceOptions {
  /** Without one, the service's commands are on the main bot until the config gives it a nick. */
  readonly defaultNick?: string;
  /** What `help` says of the bot. */
  readonly description?: string;
}

/** One service: its commands, its config, and the channels that someone wants it in. */
export class Service {
  readonly commands = new CommandTable();
  readonly listeners = new Set<Listener>();
  /** Network to holder to folded name to name. A holder is a plugin, or the config, that wants the bot in the channel. */
  private readonly channels = new Map<string, Map<object, Map<string, string>>>();

  constructor(
    readonly name: string,
    readonly options: ServiceOptions,
    public config: Options<ServiceConfig>,
  ) {}

  hold(holder: object, irc: Irc, channel: string): void {
    const holders = this.channels.get(irc.name) ?? new Map<object, Map<string, string>>();
    this.channels.set(
      irc.name,
      holders.set(holder, (holders.get(holder) ?? new Map()).set(irc.toLower(channel), channel)),
    );
  }

  release(holder: object, irc: Irc, channel: string): void {
    const held = this.channels.get(irc.name)?.get(holder);
    if (held?.delete(irc.toLower(channel))) return;
    // The keys were folded by a case mapping that has gone with its link.
    if (!irc.connected)
      for (const [key, name] of held ?? []) if (irc.toLower(name) === irc.toLower(channel)) held?.delete(key);
  }

  releaseAll(holder: object, network?: string): void {
    for (const [name, holders] of this.channels) if (name === (network ?? name)) holders.delete(holder);
  }

  wants(irc: Irc, foldedChannel: string): boolean {
    const holders = this.channels.get(irc.name);
    if (holders) for (const held of holders.values()) if (held.has(foldedChannel)) return true;
    return false;
  }

  /** Every wanted channel, after folding the keys again by the case mapping of the present link. */
  refold(irc: Irc): string[] {
    const holders = this.channels.get(irc.name) ?? new Map<object, Map<string, string>>();
    for (const [holder, held] of holders)
      holders.set(holder, new Map(Array.from(held.values(), (name) => [irc.toLower(name), name])));
    return [...holders.values()].flatMap((held) => [...held.values()]);
  }
}
