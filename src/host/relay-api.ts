import type { Irc } from '../network/irc.ts';
import { type ApiToken, defineApi } from './plugin.ts';

/** A channel, and the name of its network. */
export interface RelayChannel {
  readonly network: string;
  readonly channel: string;
}

/** What Relay offers to other plugins. */
export interface RelayApi {
  /** Whether this channel is the home of a shared channel. */
  owns(irc: Irc, channel: string): boolean;
  /** Whether claim lets this user set modes in the channel. True for a channel that is not relayed. */
  checkClaim(irc: Irc, channel: string, uid: string): boolean;
  /** `network#channel` for every channel that is linked with this one, home first. */
  linkedChannels(irc: Irc, channel: string): string[];
  /** `network:nick` for the real user and for each clone, given either. */
  nicksOf(irc: Irc, uid: string): string[];
  /** A real user's clones. */
  clonesOf(irc: Irc, uid: string): { irc: Irc; uid: string }[];
  /**
   * Sends a private message to `nick` or `nick/network` for a user who has no clones to write to. Throws a
   * `TrestleError` if it cannot.
   */
  sendPrivately(irc: Irc, uid: string, name: string, text: string): void;
  /**
   * Every shared channel, leaving out hidden networks unless `hidden`. `secret` keeps its last value while the channel
   * is empty.
   */
  channels(options?: {
    hidden?: boolean;
  }): (RelayChannel & { description: string; secret: boolean; links: RelayChannel[] })[];
}

/** For `plugin.find` and `requires`. It is declared here so that plugins can import it without loading Relay. */
export const relayApi: ApiToken<RelayApi> = defineApi<RelayApi>('relay');
