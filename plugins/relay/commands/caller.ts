import { type Irc, TrestleError } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LinkedChannel, SharedChannel } from '../state/channels.ts';

export const bold = (text: string): string => `\x02${text}\x02`;

export function refuse(message: string): never {
  throw new TrestleError(message);
}

/** The two permissions that `Caller.authorize` checks, for `help`. */
export const localOrRemote = (command: string): Record<string, string> => ({
  [`relay.${command}`]: 'for this network',
  [`relay.${command}.remote`]: 'for another network',
});

/** A channel that a command names. Its network may be down, or gone from the config. */
export interface ChannelRef {
  readonly network: string;
  readonly channel: string;
  readonly label: string;
}

/** The user who gave a command, with the parsing and the checks that Relay's commands have in common. */
export class Caller {
  constructor(
    private readonly relay: Relay,
    readonly irc: Irc,
    readonly uid: string,
  ) {}

  get isOper(): boolean {
    return this.irc.users.get(this.uid)?.isOper ?? false;
  }

  get hostmask(): string {
    return this.irc.users.get(this.uid)?.hostmask ?? this.uid;
  }

  /** A network's name as the config spells it. One that is not in the config stays as typed. */
  parseNetwork(word: string): string {
    const names = [...this.relay.plugin.trestle.networks.keys()];
    const alike = names.filter((name) => name.toLowerCase() === word.toLowerCase());
    if (!/^[^#:,]+$/.test(word)) refuse(`${word} is not a network name.`);
    return alike.length === 1 && this.relay.table.channelsOn(word).length === 0 ? (alike[0] ?? word) : word;
  }

  /** Parses `#channel` or `network#channel`. */
  parseChannel(word: string, network = this.irc.name): ChannelRef {
    const [, typed, channel] = /^([^#]*)(#[^,\x07]*)$/.exec(word) ?? [];
    if (!channel) return refuse(`${word} is neither a #channel nor a network#channel.`);
    const on = typed ? this.parseNetwork(typed) : network;
    return { network: on, channel, label: bold(on === this.irc.name ? channel : on + channel) };
  }

  /** Checks `relay.<action>` on the caller's network, and `relay.<command>.remote` for another. */
  authorize(action: string, network: string): void {
    const remote = `relay.${action.split('.', 1)[0]}.remote`;
    this.irc.checkPermissions(this.uid, network === this.irc.name ? `relay.${action}` : remote);
  }

  /** Whether the caller is a real user of that network. Other callers cannot be asked to be in a channel there. */
  isOn(network: string): boolean {
    return network === this.irc.name && !this.irc.users.get(this.uid)?.origin;
  }

  requireMember({ network, channel, label }: ChannelRef): void {
    if (this.isOn(network) && !this.irc.channels.get(channel)?.members.has(this.uid))
      refuse(`You must be in ${label}.`);
  }

  find({ network: networkName, channel }: ChannelRef): LinkedChannel | undefined {
    const { table } = this.relay;
    const network = this.relay.liveNetwork(networkName);
    return network ? table.find(network.irc, channel) : table.findOffline(networkName, channel);
  }

  /** Whether the caller may know that a relay exists. */
  maySee(shared: SharedChannel): boolean {
    return (
      !shared.isSecret || this.isOper || (shared.channelOn(this.irc.name)?.channel?.members.has(this.uid) ?? false)
    );
  }

  requireLinked(ref: ChannelRef): LinkedChannel {
    return this.find(ref) ?? refuse(`${ref.label} is not relayed.`);
  }

  /** Returns the shared channel whose home is `ref`, and refuses any other channel. */
  requireHome(ref: ChannelRef): SharedChannel {
    const { shared, isHome } = this.requireLinked(ref);
    return isHome
      ? shared
      : refuse(`${ref.label} belongs to ${bold(shared.home.label)}. Only its home network can do that.`);
  }

  /** Logs a change that has been saved, and confirms it. */
  logAndConfirm(logText: string, answer: string): void {
    this.relay.plugin.log.info({ network: this.irc.name }, `${this.hostmask} ${logText}`);
    this.irc.reply(`Done. ${answer}`);
  }
}
