import type { Irc } from '../network/irc.ts';
import { type ApiToken, defineApi } from './plugin.ts';

/** A channel, and the name of its network. */
export interface RelayChannel {
  readonly network: string;
  readonly channel: string;
}

/** What Relay offers to other plugins. docs/relay.md explains shared channels, home, clones and claim. */
export interface RelayApi {
  /** Tells whether this channel is the home of a shared channel. */
  owns(irc: Irc, channel: string): boolean;
  /** Tells whether claim lets this user set modes in the channel. It is true for a channel that is not relayed. */
  checkClaim(irc: Irc, channel: string, uid: string): boolean;
  /** Returns `network#channel` for every channel that is linked with this one. The home channel comes first. */
  linkedChannels(irc: Irc, channel: string): string[];
  /**
   * Returns `network:nick` for a real user and for each of their clones. `uid` may be that of any of them. The list is
   * empty if the user has no clone.
   */
  nicksOf(irc: Irc, uid: string): string[];
  /** Returns the network and the UID of each clone of a real user. */
  clonesOf(irc: Irc, uid: string): { irc: Irc; uid: string }[];
  /**
   * Sends a private message from the user `uid` to someone on another network. Use it on a Clientbot network, which has
   * no clones to write to. `name` is `nick` or `nick/network`, and the two must share a channel. Throws a
   * `TrestleError` if it cannot.
   */
  sendPrivately(irc: Irc, uid: string, name: string, text: string): void;
  /**
   * Lists every shared channel. Hidden networks are left out unless `hidden` is true. `secret` tells whether the
   * channel is secret or private, and keeps its last value while the channel is empty.
   */
  channels(options?: {
    hidden?: boolean;
  }): (RelayChannel & { description: string; secret: boolean; links: RelayChannel[] })[];
}

/** The token of Relay's interface, for `plugin.find` and `requires`. Importing it does not load Relay. */
export const relayApi: ApiToken<RelayApi> = defineApi<RelayApi>('relay');
