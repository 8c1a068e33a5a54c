/** A read-only collection, such as `user.channels`. A loop over it sees the items as they were when it began. */
export interface Group<Item> extends Iterable<Item> {
  readonly size: number;
  /** Tells whether the item is in the collection. */
  has(item: Item): boolean;
}

// The views are declared as classes, with a getter wherever the record behind has one. The compiler then knows that
// `{ ...user }` has no `host`. They are types alone: nothing is an instance of them.

/** A server of the network. */
export declare class Server {
  get kind(): 'server';
  /** The same as `sid`, for code that takes a user or a server. */
  get id(): string;
  /** The server's ID. */
  readonly sid: string;
  readonly name: string;
  readonly description: string;
  /** The next server on the way to Trestle's own, which has none. */
  readonly uplink: Server | undefined;
  /** The servers whose `uplink` is this one. */
  readonly downlinks: ReadonlySet<Server>;
  /** The users who are connected to this server. */
  readonly users: Group<User>;
  /** Whether it is Trestle's own, or was spawned by it. */
  readonly internal: boolean;
  /** Whether it has yet to end its burst. */
  readonly bursting: boolean;
  /** For a server of Trestle's that holds clones, the network that their real users are on. */
  readonly origin: string | undefined;
}

/**
 * Says where the real user behind a clone is. A clone is a client of Trestle's that shows a user of another network.
 */
export interface Origin {
  readonly network: string;
  readonly uid: string;
}

/** The ident or host of a user of a bot connection, where the service has given none. */
export const UNKNOWN = 'unknown';

/** A user of the network. Trestle's own bots and clones are users too. */
export declare class User {
  get kind(): 'user';
  /** The same as `uid`, for code that takes a user or a server. */
  get id(): string;
  /** The user's ID, which stays the same when the nick changes. */
  readonly uid: string;
  readonly nick: string;
  /** When the nick was taken, in Unix seconds. */
  readonly ts: number;
  /**
   * The nick timestamp that a protocol module sends. It equals `ts`, but a clone's lies far in the future, so that the
   * clone loses collisions.
   */
  readonly linkTs: number;
  get ident(): string;
  /** The host that other users see. */
  get host(): string;
  /** The host behind any cloak. */
  get realhost(): string;
  /** The user's address, or `0.0.0.0` where the IRCd gives none. */
  get ip(): string;
  get realname(): string;
  /** The user as `nick!ident@host`. */
  get hostmask(): string;
  /** The server that the user is connected to. */
  readonly server: Server;
  /** Whether this is one of Trestle's own clients, such as a bot or a clone. */
  get internal(): boolean;
  /** The letters of the user's modes, sorted. */
  readonly modes: string;
  /** Tells whether the user has a mode. */
  hasMode(nameOrLetter: string): boolean;
  get isOper(): boolean;
  /** The oper type, or empty for a user who is no oper. */
  readonly opertype: string;
  /** The away message, or empty. */
  readonly away: string;
  /** The account with the network's services (NickServ), or empty. */
  readonly servicesAccount: string;
  /** The login account that the user has identified to with Trestle, or empty. */
  readonly login: string;
  /** Whether the IRCd reported a TLS connection. */
  readonly secure: boolean;
  /** The client certificate's fingerprint in lower-case hex, or empty. */
  readonly certfp: string;
  /**
   * A number that grows when the nick, ident, hosts, real name, modes, oper type, services account or TLS details
   * change. Keep it beside anything that you work out from those, to tell later whether that still holds. Do not store
   * it, since it starts at 0 again after a restart.
   */
  readonly revision: number;
  /** For one of Trestle's service bots, the name of the service. */
  readonly service: string | undefined;
  /** For a clone, where its real user is. */
  readonly origin: Origin | undefined;
  /** The channels that the user is in. For a user who has left the network, they are the channels at that moment. */
  get channels(): Group<Channel>;
}

/** A user or a server. Test `kind` to tell which. */
export type Actor = User | Server;

/** Returns a user's nick or a server's name. */
export const nameOf = (actor: Actor): string => (actor.kind === 'user' ? actor.nick : actor.name);

/**
 * The modes and statuses of a channel. A hook's `channeldata` is one of these, and shows the channel just before the
 * change. Each method takes a mode by its name or its letter.
 */
export declare class ChannelData {
  readonly name: string;
  /** When it was created, in Unix seconds; 0 where the IRCd does not say. */
  readonly ts: number;
  /** Tells whether a mode is set. It is not for lists and statuses. */
  hasMode(mode: string): boolean;
  /** Returns the argument of a mode that is set, such as the channel's key. */
  modeArgument(mode: string): string | undefined;
  /** Returns the masks on a list, such as `ban`. */
  list(mode: string): string[];
  /** Tells whether a list holds exactly this mask, in any case. */
  isListed(mode: string, mask: string): boolean;
  /** Returns a member's status letters, highest first, or undefined for a user who is not in the channel. */
  statusOf(uid: string): string | undefined;
  /** Tells whether the user has exactly this status. */
  hasStatus(uid: string, status: string): boolean;
  /** Tells whether the user has this status or a higher one. */
  hasRank(uid: string, status: string): boolean;
}

/** A channel as it is now. */
export declare class Channel extends ChannelData {
  /** Maps each member's UID to their status letters, highest first. */
  get members(): ReadonlyMap<string, string>;
  /** Maps the letter of each mode that is set to its argument. Lists and statuses are not among them. */
  readonly modes: ReadonlyMap<string, string | null>;
  readonly topic: string;
  /** Who set the topic. */
  readonly topicSetter: string;
  /** When the topic was set, in Unix seconds. */
  readonly topicTs: number;
  /** The letters of the modes that the network's services have locked. */
  readonly mlock: string;
}
