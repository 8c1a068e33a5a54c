import type { Tags } from '../wire/tags.ts';
import type { ModeChange } from './modes.ts';
import type { NewUser } from './records.ts';
import type { ServerBan, ServerBanKey } from './server-bans.ts';
import type { Actor, Channel, Server, User } from './views.ts';

/** A channel member's status letters, which are often empty, and their UID: `['ov', uid]`. */
export type Member = readonly [status: string, uid: string];

/** One user's join, or a channel in a burst, for `events.join`. */
export interface Join {
  readonly channel: string;
  /** The sender's timestamp for the channel. Without one, the join counts as having the channel's own. */
  readonly ts?: number;
  /** The users who join. Unknown UIDs are skipped. */
  readonly members: Iterable<Member>;
  /** The mode changes that come with the join. */
  readonly modes?: readonly ModeChange[];
  /** Whether bans and other lists stay when `ts` is older than the channel's. */
  readonly keepLists?: boolean;
}

/** The options of `events.channelModes`. */
export interface ModeOptions {
  /** The sender's timestamp for the channel. A change from a newer channel is dropped. */
  readonly ts?: number;
  /** If a mode is set already with another argument, the declaration's `mergeArgument` chooses between the two. */
  readonly merge?: boolean;
}

/** A field of a user that `updateClient` can change. */
export type UserField = 'host' | 'ident' | 'realname';

/**
 * All that can happen on a network. A protocol module reports each line by one of these calls, and Trestle's own
 * operations use them too. A call changes the state and queues the hook, unless it would change nothing.
 */
export interface Events {
  /** Adds a server and returns it. The server is in its burst from now on. */
  server(uplink: Server, sid: string, name: string, description: string): Server;
  /** Ends the burst of a server, and of the servers behind it. */
  endBurst(server: Server): void;
  /** Removes a server with all the servers and users behind it. */
  squit(source: Actor, server: Server, text: string): void;
  /** Adds a server ban, or replaces the one of that type and mask. Trestle drops it when it expires. */
  serverBan(source: Actor, ban: ServerBan): void;
  /** Lifts a server ban, if it is listed. */
  serverUnban(source: Actor, ban: ServerBanKey): void;

  /** Adds a user and returns it. */
  user(server: Server, user: NewUser): User;
  /** Renames a user. */
  nick(user: User, nick: string, ts: number): void;
  /**
   * Renames the loser of a nick collision to their UID. It is dropped if `ts` is given and is not that of their nick.
   */
  save(source: Actor, user: User, ts?: number): void;
  /**
   * Reports a request to rename one of our clients. It changes nothing. Prefer `link.requests.nick`, which calls it.
   */
  svsnick(source: Actor, user: User, nick: string): void;
  /** A request aimed at one of our clients was not carried out. `link.requests` calls this. */
  requestRefused(source: Actor, user: User, text: string): void;
  /** Removes a user who has quit. */
  quit(user: User, text: string): void;
  /** Removes a user who was killed. `text` must read `Killed (nick (reason))`. */
  kill(source: Actor, user: User, text: string): void;
  /** Sets a user's away message. An empty one marks them as back. */
  away(user: User, text: string): void;
  /** Changes a user's host, ident, real name or real host. */
  update(source: Actor, user: User, field: UserField | 'realhost', value: string): void;
  /** Changes a user's modes. */
  userModes(source: Actor, user: User, changes: readonly ModeChange[]): void;
  /** Sets a user's oper type, and the mode `oper`. */
  oper(user: User, opertype: string): void;
  /** Sets a user's services account. An empty one logs them out. */
  servicesLogin(user: User, account: string): void;
  /** Marks a user as connected by TLS. `certfp` may be empty. */
  tls(user: User, certfp: string): void;
  /** The user has put a client of ours on their accept list, or taken it off. This has no hook. */
  accept(user: User, client: User, accepted: boolean): void;

  /** Adds members to a channel, and makes the channel if need be. */
  join(source: Actor, join: Join): void;
  /** Takes a user out of these channels. */
  part(user: User, channels: Iterable<Channel>, text: string): void;
  /** Takes a user who was kicked out of the channel. */
  kick(source: Actor, channel: Channel, user: User, text: string): void;
  /** Changes a channel's modes. The argument of a status is a UID or a nick. */
  channelModes(source: Actor, channel: Channel, changes: readonly ModeChange[], options?: ModeOptions): void;
  /** Records which modes services have locked. */
  mlock(source: Actor, channel: Channel, letters: string): void;
  /** Sets a topic. `setter` and `ts` default to the source and the present time. */
  topic(source: Actor, channel: Channel, text: string, options?: { setter?: string; ts?: number }): void;
  /** Reports an invitation to the channel of this name. */
  invite(source: Actor, user: User, channel: string): void;
  /** Reports a knock on the channel of this name. */
  knock(source: Actor, channel: string, text: string): void;

  /** Reports a message. `target` is as on the wire: a UID, nick, `nick@server`, channel, status channel or mask. */
  message(source: Actor, command: 'PRIVMSG' | 'NOTICE' | 'TAGMSG', target: string, text: string, tags: Tags): void;
  /** A numeric reply, with the parameters after its target. It is dropped unless `target` is one of our clients. */
  numeric(source: Actor, target: User | undefined, code: number, params: readonly string[]): void;
  /** Reports a WHOIS of `target`, a UID or nick. Trestle answers with numerics. */
  whois(source: User, target: string): void;
  /** Reports a STATS query. It is dropped unless the server is ours. */
  stats(source: User, type: string, server: Server): void;
  /** Reports one of these queries, which Trestle answers. */
  query(source: User, name: 'VERSION' | 'TIME' | 'MOTD' | 'ADMIN'): void;
}
