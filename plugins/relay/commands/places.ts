import { type Irc, TrestleError } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { End, Shared } from '../state/shared.ts';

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
export interface Place {
  readonly network: string;
  readonly channel: string;
  readonly label: string;
}

/** One use of a command: who asks, and from where. */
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
  network(word: string): string {
    const names = [...this.relay.plugin.trestle.networks.keys()];
    const alike = names.filter((name) => name.toLowerCase() === word.toLowerCase());
    if (!/^[^#:,]+$/.test(word)) refuse(`${word} is not a network name.`);
    return alike.length === 1 && this.relay.table.endsOn(word).length === 0 ? (alike[0] ?? word) : word;
  }

  /** Reads `#channel` or `network#channel`. */
  place(word: string, network = this.irc.name): Place {
    const [, typed, channel] = /^([^#]*)(#[^,\x07]*)$/.exec(word) ?? [];
    if (!channel) return refuse(`${word} is neither a #channel nor a network#channel.`);
    const on = typed ? this.network(typed) : network;
    return { network: on, channel, label: bold(on === this.irc.name ? channel : on + channel) };
  }

  /** Checks `relay.<action>` on the caller's network, and `relay.<command>.remote` for another. */
  authorize(action: string, network: string): void {
    const remote = `relay.${action.split('.', 1)[0]}.remote`;
    this.irc.checkPermissions(this.uid, network === this.irc.name ? `relay.${action}` : remote);
  }

  /** Whether the caller is a user of that network. Anyone else is in no channel there, and has needed a remote permission. */
  isOn(network: string): boolean {
    return network === this.irc.name && !this.irc.users.get(this.uid)?.origin;
  }

  requireMember({ network, channel, label }: Place): void {
    if (this.isOn(network) && !this.irc.channels.get(channel)?.members.has(this.uid))
      refuse(`You must be in ${label}.`);
  }

  find({ network, channel }: Place): End | undefined {
    const { table } = this.relay;
    const site = this.relay.siteOf(network);
    return site ? table.endAt(site.irc, channel) : table.endLike(network, channel);
  }

  /** Whether the caller may know that a relay exists. */
  maySee(shared: Shared): boolean {
    return !shared.isSecret || this.isOper || (shared.endOn(this.irc.name)?.channel?.members.has(this.uid) ?? false);
  }

  end(place: Place): End {
    return this.find(place) ?? refuse(`${place.label} is not relayed.`);
  }

  /** The relay whose home is `place`. */
  owned(place: Place): Shared {
    const { shared, isHome } = this.end(place);
    return isHome
      ? shared
      : refuse(`${place.label} belongs to ${bold(shared.home.label)}. Only its home network can do that.`);
  }

  /** Logs a change that has been saved, and confirms it. */
  done(deed: string, answer: string): void {
    this.relay.plugin.log.info({ network: this.irc.name }, `${this.hostmask} ${deed}`);
    this.irc.reply(`Done. ${answer}`);
  }
}
