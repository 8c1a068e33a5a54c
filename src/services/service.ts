import type { Options } from '../config/config.ts';
import type { ServiceConfig } from '../config/schema.ts';
import type { Irc } from '../network/irc.ts';
import { CommandTable } from './command-table.ts';
import type { Listener } from './listener.ts';

/** The options of `plugin.registerService`. */
export interface ServiceOptions {
  /** The bot's nick, unless the config sets another. A service without any nick has its commands on the main bot. */
  readonly defaultNick?: string;
  /** What `help` says of the bot. */
  readonly description?: string;
}

/** One service: its commands, its config, and the channels that someone wants it in. */
export class Service {
  readonly commands = new CommandTable();
  readonly listeners = new Set<Listener>();
  /** The wanted channels: by network, then by the plugin or config that wants them, then by folded name. */
  private readonly channels = new Map<string, Map<object, Map<string, string>>>();

  constructor(
    readonly name: string,
    readonly options: ServiceOptions,
    public config: Options<ServiceConfig>,
  ) {}

  addChannel(requester: object, irc: Irc, channel: string): void {
    const requesters = this.channels.get(irc.name) ?? new Map<object, Map<string, string>>();
    this.channels.set(
      irc.name,
      requesters.set(requester, (requesters.get(requester) ?? new Map()).set(irc.toLower(channel), channel)),
    );
  }

  removeChannel(requester: object, irc: Irc, channel: string): void {
    const wanted = this.channels.get(irc.name)?.get(requester);
    if (wanted?.delete(irc.toLower(channel))) return;
    // While the link is down its case mapping is unknown, so the key may differ. Compare the names instead.
    if (!irc.connected)
      for (const [key, name] of wanted ?? []) if (irc.toLower(name) === irc.toLower(channel)) wanted?.delete(key);
  }

  removeChannels(requester: object, network?: string): void {
    for (const [name, requesters] of this.channels) if (name === (network ?? name)) requesters.delete(requester);
  }

  wants(irc: Irc, foldedChannel: string): boolean {
    const requesters = this.channels.get(irc.name);
    if (requesters) for (const wanted of requesters.values()) if (wanted.has(foldedChannel)) return true;
    return false;
  }

  /** Like `wants`, but slower, and also right while the link is down and its case mapping is unknown. */
  keeps(irc: Irc, channel: string): boolean {
    const wanted = [...(this.channels.get(irc.name)?.values() ?? [])].flatMap((names) => [...names.values()]);
    return wanted.some((name) => irc.toLower(name) === irc.toLower(channel));
  }

  /** Folds the keys again by the present link's case mapping, and returns every wanted channel. */
  reindexChannels(irc: Irc): string[] {
    const requesters = this.channels.get(irc.name) ?? new Map<object, Map<string, string>>();
    for (const [requester, wanted] of requesters)
      requesters.set(requester, new Map(Array.from(wanted.values(), (name) => [irc.toLower(name), name])));
    return [...requesters.values()].flatMap((wanted) => [...wanted.values()]);
  }
}
