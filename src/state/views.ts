/** Things to count, test for, or loop over. A loop sees them as they were when it began. */
export interface Group<Item> extends Iterable<Item> {
  readonly size: number;
  has(item: Item): boolean;
}

// The views are declared as classes, with a getter wherever the record behind has one. The compiler then knows that
// `{ ...user }` has no `host`. They are types alone: nothing is an instance of them.

export declare class Server {
  get kind(): 'server';
  /** The same as `sid`, for code that takes a user or a server. */
  get id(): string;
  readonly sid: string;
  readonly name: string;
  readonly description: string;
  /** The next server on the way to Trestle's own, which has none. */
  readonly uplink: Server | undefined;
  readonly downlinks: ReadonlySet<Server>;
  readonly users: Group<User>;
  /** Whether it is Trestle's own, or was spawned by it. */
  readonly internal: boolean;
  /** Whether it has yet to end its burst. */
  readonly bursting: boolean;
  /** For a server of ours that holds clones, the network that their real users are on. */
  readonly origin: string | undefined;
}

/** A clone is a client of ours that shows a user of another network. This is where that real user is. */
export interface Origin {
  readonly network: string;
  readonly uid: string;
}

/** The ident or host of a user of a bot connection, where the service has given none. */
export const UNKNOWN = 'unknown';

export declare class User {
  get kind(): 'user';
  /** The same as `uid`, for code that takes a user or a server. */
  get id(): string;
  readonly uid: string;
  readonly nick: string;
  /** When the nick was taken, in Unix seconds. */
  readonly ts: number;
  /** The nick timestamp that the IRCd knows. It equals `ts`, but a clone's is far ahead, so that it loses collisions. */
  readonly linkTs: number;
  get ident(): string;
  /** The host that other users see. */
  get host(): string;
  get realhost(): string;
  /** `0.0.0.0` where the IRCd gives none. */
  get ip(): string;
  get realname(): string;
  /** `nick!ident@host`. */
  get hostmask(): string;
  readonly server: Server;
  /** Whether Trestle spawned this user. */
  get internal(): boolean;
  /** The letters of the user's modes, sorted. */
  readonly modes: string;
  hasMode(nameOrLetter: string): boolean;
  get isOper(): boolean;
  /** Empty for a user who is no oper. */
  readonly opertype: string;
  /** Empty unless away. */
  readonly away: string;
  /** The account with the network's services (NickServ), or empty. */
  readonly servicesAccount: string;
  /** The Trestle account that the user has identified to, or empty. */
  readonly login: string;
  /** Whether the IRCd reported a TLS connection. */
  readonly secure: boolean;
  /** The client certificate's fingerprint in lower-case hex, or empty. */
  readonly certfp: string;
  /** For one of our service bots, its name. */
  readonly service: string | undefined;
  readonly origin: Origin | undefined;
  /** Once the user has left the network: the channels at that moment. */
  get channels(): Group<Channel>;
}

/** The sender of a line. */
export type Actor = User | Server;

/** A user's nick or a server's name. */
export const nameOf = (actor: Actor): string => (actor.kind === 'user' ? actor.nick : actor.name);

/** What can be asked of a channel, as it is or as it was before a change. Modes go by name or by letter. */
export declare class ChannelData {
  readonly name: string;
  /** When it was created, in Unix seconds; 0 where the IRCd does not say. */
  readonly ts: number;
  /** Whether a mode is set that is neither a list nor a status. */
  hasMode(mode: string): boolean;
  modeArgument(mode: string): string | undefined;
  /** The masks on a list such as `ban`. */
  list(mode: string): string[];
  /** Whether the list holds this very mask, in any case. */
  isListed(mode: string, mask: string): boolean;
  /** A member's status letters, highest first; undefined for one who is no member. */
  statusOf(uid: string): string | undefined;
  /** Whether the user has exactly this status. */
  hasStatus(uid: string, status: string): boolean;
  /** Whether the user has this status or a higher one. */
  hasRank(uid: string, status: string): boolean;
}

export declare class Channel extends ChannelData {
  /** UID to status letters, highest first. */
  get members(): ReadonlyMap<string, string>;
  /** Letter to argument, for the modes that are neither lists nor statuses. */
  readonly modes: ReadonlyMap<string, string | null>;
  readonly topic: string;
  readonly topicSetter: string;
  readonly topicTs: number;
  /** The letters of the modes that the network's services have locked. */
  readonly mlock: string;
}
