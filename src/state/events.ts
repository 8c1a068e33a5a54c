import type { Tags } from '../wire/tags.ts';
import type { ModeChange } from './modes.ts';
import type { NewUser } from './records.ts';
import type { ServerBan, ServerBanKey } from './server-bans.ts';
import type { Actor, Channel, Server, User } from './views.ts';

/** Status letters (often none) and a UID. */
export type Member = readonly [status: string, uid: string];

export interface Join {
  readonly channel: string;
  /** The sender's timestamp for the channel. Without one, the join counts as having the channel's own. */
  readonly ts?: number;
  /** Unknown UIDs are skipped. */
  readonly members: Iterable<Member>;
  readonly modes?: readonly ModeChange[];
  /** Whether bans and other lists stay when `ts` is older than the channel's. */
  readonly keepLists?: boolean;
}

export interface ModeOptions {
  /** The sender's timestamp for the channel. A change from a newer channel is dropped. */
  readonly ts?: number;
  /** Settle differing arguments by `mergeArgument`. */
  readonly merge?: boolean;
}

export type UserField = 'host' | 'ident' | 'realname';

/**
 * All that can happen on a network. Each call changes the state and queues the hook; one that would change nothing
 * queues none. Lines from the uplink and Trestle's own operations both end here.
 */
export interface Events {
  server(uplink: Server, sid: string, name: string, description: string): Server;
  endBurst(server: Server): void;
  squit(source: Actor, server: Server, text: string): void;
  /** Adds a server ban, or replaces the one of that type and mask. Trestle drops it when it expires. */
  serverBan(source: Actor, ban: ServerBan): void;
  /** Lifts a server ban, if it is listed. */
  serverUnban(source: Actor, ban: ServerBanKey): void;

  user(server: Server, user: NewUser): User;
  nick(user: User, nick: string, ts: number): void;
  /** Dropped when `ts` is given and is not that of the user's nick. */
  save(source: Actor, user: User, ts?: number): void;
  svsnick(source: Actor, user: User, nick: string): void;
  /** A request aimed at one of our clients was not carried out. `link.requests` calls this. */
  requestRefused(source: Actor, user: User, text: string): void;
  quit(user: User, text: string): void;
  /** `text` reads `Killed (nick (reason))`. */
  kill(source: Actor, user: User, text: string): void;
  away(user: User, text: string): void;
  update(source: Actor, user: User, field: UserField | 'realhost', value: string): void;
  userModes(source: Actor, user: User, changes: readonly ModeChange[]): void;
  oper(user: User, opertype: string): void;
  /** An empty account logs out. */
  servicesLogin(user: User, account: string): void;
  tls(user: User, certfp: string): void;
  /** The user has put a client of ours on their accept list, or taken it off. This has no hook. */
  accept(user: User, client: User, accepted: boolean): void;

  join(source: Actor, join: Join): void;
  part(user: User, channels: Iterable<Channel>, text: string): void;
  kick(source: Actor, channel: Channel, user: User, text: string): void;
  /** The argument of a status is a UID or a nick. */
  channelModes(source: Actor, channel: Channel, changes: readonly ModeChange[], options?: ModeOptions): void;
  mlock(source: Actor, channel: Channel, letters: string): void;
  topic(source: Actor, channel: Channel, text: string, options?: { setter?: string; ts?: number }): void;
  invite(source: Actor, user: User, channel: string): void;
  knock(source: Actor, channel: string, text: string): void;

  /** `target` is as on the wire: a UID, nick, `nick@server`, channel, status channel or mask. */
  message(source: Actor, command: 'PRIVMSG' | 'NOTICE' | 'TAGMSG', target: string, text: string, tags: Tags): void;
  /** A numeric reply, with the parameters after its target. It is dropped unless `target` is one of our clients. */
  numeric(source: Actor, target: User | undefined, code: number, params: readonly string[]): void;
  /** `target` is a UID or nick. Trestle answers with numerics. */
  whois(source: User, target: string): void;
  stats(source: User, type: string, server: Server): void;
  query(source: User, name: 'VERSION' | 'TIME' | 'MOTD' | 'ADMIN'): void;
}
