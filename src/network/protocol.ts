import type { z } from 'zod';
import type { ServerConfig } from '../config/schema.ts';
import type { Logger } from '../log/logger.ts';
import type { Events, UserField } from '../state/events.ts';
import type { ModeChange } from '../state/modes.ts';
import type { Declaration } from '../state/profile.ts';
import type { ServerBan, ServerBanKey } from '../state/server-bans.ts';
import type { Actor, Channel, ChannelData, Server, User } from '../state/views.ts';
import type { Line, Word } from '../wire/line.ts';
import type { Tags } from '../wire/tags.ts';
import type { NetworkView } from './irc.ts';
import type { ErrorAdvice } from './link-advice.ts';
import type { Requests } from './requests.ts';
import type { SaslClient } from './sasl.ts';

/** What the uplink says of itself in the handshake. */
export interface UplinkIdentity {
  readonly password: string;
  readonly sid: string;
  readonly name: string;
  readonly description: string;
}

/** One connection, as its protocol module sees it. */
export interface Link<Options = unknown> extends NetworkView {
  /** The network's block of the config, with the module's own keys. */
  readonly config: ServerConfig & Options;
  readonly log: Logger;
  /** Trestle's own server. */
  readonly me: Server;
  /** Trestle's name and version, such as `Trestle-1.0.0`. */
  readonly version: string;
  /** Report what each line means through these. */
  readonly events: Events;
  /** Carries out commands, such as SAPART, that an IRCd leaves to the server of the user they are aimed at. */
  readonly requests: Requests;
  /** Returns the time in Unix seconds. */
  now(): number;
  /** Runs `task` unless the link has closed by then. */
  after(seconds: number, task: () => void): void;
  /** Runs `task` once plugins have had the hooks of the line that is being read. */
  afterHooks(task: () => void): void;
  /** Tells Trestle the IRCd's modes, limits and capabilities. Each field replaces what was declared for it before. */
  declare(declaration: Declaration): void;
  /** Checks `recvpass` and starts to trust the uplink. On a mismatch it closes the link and throws. */
  authenticate(uplink: UplinkIdentity): Server;
  /** Closes the link. `reason` goes to the log: say what happened and what to change. */
  fail(reason: string): void;
  /**
   * Takes one step of a SASL exchange. Every IRCd names them by the same letters. `H` has the client's host, its
   * address, and `S` if it uses TLS. `S` has the mechanism, and the certificate's fingerprint if there is one. `C` has
   * a piece of the client's message. `D` ends the exchange. The row must `redact` the parameters.
   */
  sasl(client: SaslClient, type: string, params: readonly string[]): void;
  /**
   * Closes the link and makes a new one at once. Use it when something has changed that the IRCd tells only in a
   * handshake.
   */
  relink(reason: string): void;

  /** Queues a line. `source` may be empty. Only `text`, the last parameter, may hold spaces. */
  send(source: string, command: string, params: readonly Word[], text?: string, tags?: Tags): void;
  /** Sends a PING or a PONG as `send` does, but ahead of the lines that are waiting. */
  sendKeepalive(source: string, command: string, params: readonly Word[], text?: string): void;
  /**
   * Splits `items` into groups, each of which fits on one line. `fixed` are the words that every line has anyway, and
   * `words` returns the text that one item adds. No group has more than `maxItems`.
   */
  batch<Item>(
    fixed: readonly Word[],
    items: Iterable<Item>,
    words: (item: Item) => string,
    maxItems?: number,
  ): Item[][];

  /** Sends a channel to the uplink again, with our members, its modes and its topic, for an uplink that asks for that. */
  resendChannel(name: string): void;

  /** Finds a user by UID or nick. If there is none, it throws, and Trestle skips the line. */
  user(uidOrNick: string): User;
  /** Finds a server by SID or name. If there is none, it throws, and Trestle skips the line. */
  server(sidOrName: string): Server;
  /** Finds a channel. If there is none, it throws, and Trestle skips the line. */
  channel(name: string): Channel;
  /**
   * Finds a channel, or returns undefined. Unlike `channels`, this and `channel` also find a channel that has just
   * emptied here, which the uplink may still have.
   */
  findChannel(name: string): Channel | undefined;
  /** Reads a timestamp. If the word is not one, it throws, and Trestle skips the line. */
  timestamp(word: string): number;
}

type Words<Count extends number, Known extends string[] = []> = Known['length'] extends Count
  ? readonly [...Known, ...string[]]
  : Words<Count, [...Known, string]>;

/**
 * Who may send a command. `anyOrGone` is for changes that stand even though their sender has since left, such as a
 * KICK that crossed our KILL: they are credited to the uplink.
 */
export type SenderKind = 'user' | 'server' | 'any' | 'anyOrGone';

type Sender<From extends SenderKind> = From extends 'user' ? User : From extends 'server' ? Server : Actor;

/** A row returns this for a line that it does not read, which then reaches plugins as the hook of the same name. */
export const UNHANDLED: unique symbol = Symbol.for('trestle-irc.UNHANDLED');

/** Describes how to read one incoming command. Make it with `row`. */
export interface Row {
  /** Who may send the command. */
  readonly from: SenderKind;
  /** How many parameters the command must have at least. */
  readonly minParams: number;
  /**
   * Takes the line in place of `run` when its sender is one of our own clients or servers. Without this, such a line
   * is skipped with a warning.
   */
  echo?(source: Actor, params: readonly string[]): void;
  /** Reads the line. If it returns `UNHANDLED`, plugins get the line as it is. */
  run(source: Actor, params: readonly string[], line: Line): unknown;
  /**
   * Returns the parameters with their secrets removed, for a recording of the link. The recording then leaves out the
   * line's tags too. Trestle always hides channel keys.
   */
  redact?(params: readonly string[]): readonly string[];
}

/**
 * Makes the `Row` for an incoming command. Trestle checks the sender's kind and the number of parameters before it
 * calls `run`, whose arguments are typed to match.
 */
export function row<From extends SenderKind, Count extends number>(
  from: From,
  minParams: Count,
  run: (source: Sender<From>, params: Words<Count>, line: Line) => unknown,
): Row {
  return { from, minParams, run: run as unknown as Row['run'] };
}

/** A server ban's mask, also in two halves. Unless its type is `host`, `user` is `*` and `host` is the whole mask. */
export interface ServerBanMask extends ServerBanKey {
  /** What comes before the `@`. */
  readonly user: string;
  /** What comes after it. */
  readonly host: string;
}

/** A server ban, as an encoder gets it. */
export interface OutgoingServerBan extends ServerBan, ServerBanMask {
  /** Seconds; 0 is for ever. */
  readonly duration: number;
}

/** What one `join` or `sjoin` added to a channel. The channel's `ts` is the one to send. */
export interface Burst {
  readonly members: readonly (readonly [status: string, user: User])[];
  /** The modes that are neither lists nor statuses. */
  readonly modes: readonly ModeChange[];
  readonly lists: readonly ModeChange[];
  /** Whether the uplink already has the channel, with this timestamp. */
  readonly known: boolean;
  /** Set when the members joined earlier, and are sent again because the uplink may have lost the channel. */
  readonly resent?: boolean;
}

/**
 * An encoder writes the lines for one of the `Operations`. Before Trestle calls it, it has checked the arguments, made
 * the text fit and changed the state. Leave out what the IRCd cannot do.
 */
export interface Encoders {
  /** Introduces a new client. */
  spawnClient(user: User): void;
  /** Introduces a new server. */
  spawnServer(server: Server): void;
  /** Ends the burst of a spawned server. Trestle calls it at once, or after the server's `burstSeconds`. */
  endBurst?(server: Server): void;
  /** Splits off a server that Trestle spawned. */
  squit(source: Actor, server: Server, text: string): void;
  /** Joins clients to a channel. It serves both `join` and `sjoin`. */
  sjoin(server: Server, channel: Channel, burst: Burst): void;
  /** Takes a client out of a channel. */
  part(user: User, channel: Channel, text: string): void;
  /** Takes a client off the network. */
  quit(user: User, text: string): void;
  /** Kicks a user. */
  kick(source: Actor, channel: Channel, target: User, text: string): void;
  /** Kills a user who is not Trestle's own. */
  kill(source: Actor, target: User, text: string): void;
  /** Changes a channel's modes. `before` is the channel as it was. `modeLines` splits the changes into lines. */
  channelMode(source: Actor, channel: Channel, changes: readonly ModeChange[], before: ChannelData): void;
  /** Changes a user's modes. */
  userMode(source: Actor, target: User, changes: readonly ModeChange[]): void;
  /** Renames a client. The user holds the new nick. */
  nick(user: User, oldNick: string): void;
  /** Sets a topic. The channel holds the new topic, its setter and its time. */
  topic(source: Actor, channel: Channel): void;
  /** Sets a topic from a server, as in a burst. */
  topicBurst(server: Server, channel: Channel): void;
  /** Asks the uplink to send all that it has of a channel. */
  askForChannel?(channel: Channel): void;
  /**
   * Sends a message. `target` is a UID, a channel with or without a status symbol, or a mask. `text` is undefined for
   * TAGMSG.
   */
  message(
    source: Actor,
    command: 'PRIVMSG' | 'NOTICE' | 'TAGMSG',
    target: string,
    text: string | undefined,
    tags: Tags | undefined,
  ): void;
  /** Makes a `msgid`, where the IRCd lets clients reply only to one of its own form. */
  messageId?(source: Actor, channel: Channel | undefined): string;
  /** Sends a numeric reply to a user. */
  numeric(server: Server, code: string, target: User, params: readonly string[], text: string): void;
  /** Invites a user to a channel. */
  invite(source: User, target: User, channel: Channel): void;
  /** Asks to be let into a channel. */
  knock(source: User, channel: Channel, text: string): void;
  /** Sends the client's away message, which is empty if the client is back. */
  away(user: User): void;
  /** Changes a host, ident or real name. The user holds the new value. */
  updateClient(user: User, field: UserField): void;
  /** Sends a notice to the network's opers. */
  operNotice(source: Actor, text: string): void;
  /**
   * Sets a server ban. It gets a ban of type `address`, `nick` or `hold` only if `addressBans`, `nickBans` or
   * `nickHolds` is declared.
   */
  setServerBan(source: Actor, ban: OutgoingServerBan): void;
  /** Lifts a ban or a hold. It also comes before a `setServerBan` that replaces one. */
  removeServerBan?(source: Actor, ban: ServerBanMask): void;
  /**
   * Sets a services account. The user holds the new one, which is empty for a logout. `previous` is empty unless
   * `logout` is declared.
   */
  setAccount?(source: Actor, user: User, previous: string): void;
  /** Asks a real user's server to rename them. The state changes when that server says that it has. */
  forceNick?(source: Actor, user: User, nick: string): void;
  /** Asks a real user's server to join them to a channel, which need not exist. */
  forceJoin?(source: Actor, user: User, channel: string, key: string | undefined): void;
  /** Asks a real user's server to take them out of a channel. `text` may be empty. */
  forcePart?(source: Actor, user: User, channel: Channel, text: string): void;
  /** Locks a channel's modes. The channel holds the new `mlock`. */
  setModeLock?(source: Actor, channel: Channel): void;
  /**
   * Trestle's side of a SASL exchange. `C` has a piece of a challenge, and `M` the mechanisms. `D` ends it: with `S`
   * for success, `F` for failure, or `A` after the client has given up.
   */
  sasl?(client: SaslClient, type: 'C' | 'M' | 'D', data: string): void;
  /** Gives its account to a client that is no user yet. `D S` follows. */
  saslLogin?(client: SaslClient, account: string): void;
  /** Tells the network which SASL mechanisms to offer. */
  saslMechanisms?(names: readonly string[]): void;
}

/** A protocol module's behaviour on one connection. */
export interface Dialect {
  /** The connection is open: send the first lines. */
  start(): void;
  /** Receives every line but ERROR, until it calls `link.authenticate`. */
  handshake(line: Line): void;
  /** Sees each line after the handshake before its row does, also one that has no row. */
  beforeLine?(text: string): void;
  /** The commands accepted after the handshake. */
  readonly incoming: Readonly<Record<string, Row>>;
  /** Commands that are known and of no interest, so that they are not logged as unknown. */
  readonly ignored?: readonly string[];
  /** Explains the uplink's ERROR lines, which end the link at any stage. */
  readonly errorAdvice?: ErrorAdvice;
  /** The encoders, which write the lines for each operation. */
  readonly outgoing: Partial<Encoders>;
  /** Returns why the IRCd would refuse or shorten this account name, as a sentence without its full stop. */
  accountFault?(account: string): string | undefined;
  /**
   * Tells whether an operation is unavailable although it has an encoder. An example is one that needs a module which
   * the IRCd has not loaded.
   */
  lacks?(operation: string): boolean;
  /** Returns why the IRCd would not let `source` set this server ban, or lift it. */
  serverBanFault?(source: Actor, ban: ServerBanKey, adding: boolean): string | undefined;
  /** Returns why the IRCd would ignore this `updateClient`, though the value is within the limits. */
  updateFault?(user: User, field: UserField, value: string): string | undefined;
  /**
   * Sends one line that the uplink must answer with a PONG. Trestle uses it to keep the link alive, and to learn that
   * the uplink has read all that was sent before it.
   */
  ping(): void;
  /**
   * Lets the link outlast a restart. Returns, as JSON data, what the module has learnt since its handshake and the state
   * does not hold, or null if that is nothing. Without this, the network is linked afresh.
   */
  save?(): unknown;
  /**
   * Takes what `save` returned, perhaps in an earlier version of the module. By then the module has read its handshake
   * again, and the state is back. If this throws, the network is linked afresh.
   */
  restore?(saved: unknown): void;
  /** Whether a KICK names the membership that it ends, so that the IRCd spares a user who has rejoined since. */
  readonly hasMembershipIds?: boolean;
  /**
   * Returns the UID for a server's client number `serial`. The default is the server's SID, followed by six letters and
   * digits.
   */
  makeUid?(server: Server, serial: number): string;
  /**
   * Returns the SIDs that spawned servers may take. By default they come from `sidrange`, where each `#` is a digit or
   * letter.
   */
  sids?(): Iterable<string>;
  /** Parses a line. Give this only if the link's lines do not have the usual IRC form. */
  parse?(text: string): Line;
}

/** A protocol module for a server link, as `defineProtocol` takes and returns it. */
export interface ProtocolDefinition<Schema extends z.ZodObject = z.ZodObject> {
  /** The name that a network's `protocol` key gives. */
  readonly name: string;
  /** Keys that the module adds to a network's config block. It may also narrow `sid` and `sidrange`. */
  readonly config?: Schema;
  /** Returns the module's behaviour for one connection. Trestle calls it again for each new connection. */
  create(link: Link<z.output<Schema>>): Dialect;
}

/** Defines a protocol module for a server link. Make the result the file's default export. */
export function defineProtocol<Schema extends z.ZodObject>(
  definition: ProtocolDefinition<Schema>,
): ProtocolDefinition<Schema> {
  return definition;
}
