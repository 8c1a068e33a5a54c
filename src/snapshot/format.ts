import { TrestleError } from '../errors.ts';
import type { ServerBan } from '../state/server-bans.ts';
import type { Origin } from '../state/views.ts';

// A snapshot is all that one worker leaves to the next, as JSON. The next may be a later release, so this is a format:
// an optional field may be added, and any other change needs a new version, with the old one still read.
// It holds addresses, channel keys and passwords, and is never written to disk.

export const SNAPSHOT_VERSION = 1;

export type SavedServer = readonly [
  sid: string,
  name: string,
  description: string,
  uplink: string,
  internal: boolean,
  bursting: boolean,
  origin: string | null,
];

/** The fields that most users lack. */
export interface UserExtras {
  readonly opertype?: string;
  readonly away?: string;
  readonly certfp?: string;
  readonly login?: string;
  readonly service?: string;
  readonly origin?: Origin;
  /** Where it differs from `linkTs`. */
  readonly ts?: number;
  /** The UIDs of our clients that are on the user's accept list. */
  readonly accepts?: readonly string[];
}

/** Users and channels are arrays, which take a third of the time of objects. */
export type SavedUser = readonly [
  uid: string,
  sid: string,
  nick: string,
  linkTs: number,
  ident: string,
  host: string,
  realhost: string,
  ip: string,
  realname: string,
  modes: string,
  servicesAccount: string,
  secure: 0 | 1,
  extras?: UserExtras,
];

export type SavedChannel = readonly [
  name: string,
  ts: number,
  topic: string,
  topicSetter: string,
  topicTs: number,
  mlock: string,
  modes: readonly (readonly [letter: string, argument: string | null])[],
  lists: readonly (readonly [letter: string, entries: readonly (readonly [key: string, mask: string])[]])[],
  /** Positions in `users`. */
  members: readonly number[],
  /** Positions in `members`, each with its status letters. */
  statuses: Readonly<Record<number, string>>,
];

export interface SavedState {
  /** Each comes after its uplink. Trestle's own server and the uplink are left out: the handshake makes them. */
  readonly servers: readonly SavedServer[];
  /** Oldest first. */
  readonly users: readonly SavedUser[];
  /** Where two users have one nick, the UID of the one who is found by it. */
  readonly nickHolders: readonly string[];
  readonly channels: readonly SavedChannel[];
  readonly serverBans: readonly ServerBan[];
  /** The UIDs of our clients that the uplink knows by a real host which no user has. */
  readonly unlikeAnyUser?: readonly string[];
  /** The nicks of users who left in a netsplit, if they are being tracked. */
  readonly splitUsers?: readonly (readonly [nick: string, user: { identity: string; ts: number; splitAt: number }])[];
}

export interface SavedLink {
  /** The holder's number for the connection. */
  readonly socket: number;
  readonly linkedAt: number | undefined;
  /** The keys of the config that the link was made with. Null stands for one that was not set. */
  readonly settings: Readonly<Record<string, unknown>>;
  /** The uplink's lines that the protocol module must read again. */
  readonly negotiation: readonly string[];
  readonly state: SavedState;
  /** What the protocol module's `save` returned. */
  readonly module: unknown;
  /** Input that has arrived but has not been handled, in base64. */
  readonly unread: string;
  readonly awaitedPongs: number;
  /** The channels about which we have sent lines that the uplink may not have read yet. */
  readonly unconfirmed: readonly string[];
  readonly logins: {
    readonly passwords: readonly (readonly [uid: string, password: string])[];
    readonly loggedOut: readonly string[];
  };
  readonly bots: readonly SavedBot[];
}

export interface SavedBot {
  readonly uid: string;
  /** The channels that it is in because the config or a plugin wants it there. */
  readonly joined: readonly string[];
  readonly nicks?: { readonly wanted: string; readonly given: string };
  /** Its ident, host and real name in the config. */
  readonly configured: string;
}

export interface SavedNetwork {
  readonly name: string;
  readonly nextClient: number;
  /** Whether it was told to disconnect and stay down. */
  readonly staysDown: boolean;
  readonly link?: SavedLink;
  /** Why a link that was up could not be saved. */
  readonly whyRelinked?: string;
}

/** A user who gave the `restart` command. */
export interface Requester {
  readonly network: string;
  readonly uid: string;
}

export interface Snapshot {
  readonly version: number;
  readonly startedAt: number;
  readonly requester?: Requester;
  /** The plugins that were told of a reload, and so may have left clients behind. */
  readonly plugins: readonly string[];
  /** For each address with failed logins, when its allowance is whole again. */
  readonly failedLogins: readonly (readonly [key: string, restoredAt: number])[];
  readonly networks: readonly SavedNetwork[];
}

export const encodeSnapshot = (snapshot: Snapshot): Buffer => Buffer.from(JSON.stringify(snapshot));

export function decodeSnapshot(bytes: Buffer): Snapshot {
  let snapshot: Snapshot;
  try {
    snapshot = JSON.parse(bytes.toString());
  } catch {
    // The parser's own message would quote the snapshot.
    throw new TrestleError('the snapshot is damaged');
  }
  if (snapshot.version === SNAPSHOT_VERSION) return snapshot;
  throw new TrestleError(`the snapshot has version ${snapshot.version}, and this Trestle reads ${SNAPSHOT_VERSION}`);
}
