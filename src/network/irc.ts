import type { ServerConfig } from '../config/schema.ts';
import type { ReplyOptions } from '../hooks/activity.ts';
import type { Logger } from '../log/logger.ts';
import type { CaseMapping, NameIndex } from '../state/casemap.ts';
import type { StateDump } from '../state/dump.ts';
import type { Extbans } from '../state/extbans.ts';
import type { ModeChange, Modes } from '../state/modes.ts';
import type { Capability, Limits } from '../state/profile.ts';
import type { Channel, Server, User } from '../state/views.ts';
import type { Chat } from './bot/chat.ts';
import type { WantedChannel } from './bot/wanted-channels.ts';
import type { Operations } from './operations/operations.ts';
import type { ServerBans } from './server-bans.ts';

/** A network's state, to read. While its link is down it has no users, channels or modes. */
export interface NetworkView {
  /** By UID. */
  readonly users: ReadonlyMap<string, User>;
  /** By SID. */
  readonly servers: ReadonlyMap<string, Server>;
  readonly channels: NameIndex<Channel>;
  /** Bans on hosts, addresses and nicks, and nick holds. */
  readonly serverBans: ServerBans;
  /** The server that Trestle is linked to. */
  readonly uplink: Server | undefined;
  readonly channelModes: Modes;
  readonly userModes: Modes;
  readonly extbans: Extbans;
  readonly limits: Limits;
  readonly caseMapping: CaseMapping;
  findUser(uidOrNick: string): User | undefined;
  findServer(sidOrName: string): Server | undefined;
  /** Whether a user has put one of our clients on their accept list. Only InspIRCd tells. */
  hasAccepted(uid: string, ownUid: string): boolean;
  isChannel(name: string): boolean;
  /** Folds a nick or channel name by this network's case mapping. */
  toLower(name: string): string;
  /** The size of `text` in this network's encoding. */
  byteLength(text: string): number;
  /** Whether a glob covers the whole text, by this network's case mapping. */
  matchText(glob: string, text: string): boolean;
}

/** An operation of `irc.proto`, SASL, or a finer capability. */
export type Feature = keyof Operations | 'sasl' | Capability;

export interface LinkStats {
  readonly linesIn: number;
  readonly linesOut: number;
  readonly sendQueueBytes: number;
  /** Connection attempts after the first. */
  readonly reconnects: number;
  /** Milliseconds from the last PING to its PONG. */
  readonly lag: number | undefined;
  /** When the present link ended its burst, in Unix seconds. */
  readonly linkedAt: number | undefined;
  /** While there is no link: since when, in Unix seconds. */
  readonly downSince: number | undefined;
  /** Why the last link or attempt ended. It may name addresses, so show it to staff only. */
  readonly downReason: string | undefined;
  /** Whether an attempt is under way. */
  readonly connecting: boolean;
  /** When the next attempt is due, in Unix seconds, if one is planned. */
  readonly nextTryAt: number | undefined;
}

/** One network. The object lasts as long as the network is in the config, through any number of links. */
export interface Irc extends NetworkView {
  /** Its key under `servers` in the config. */
  readonly name: string;
  /** Its full name, for people. */
  readonly netname: string;
  /** The name of its protocol module. */
  readonly protocol: string;
  /** `link`: Trestle is a server there. `bot`: it is one user, and sees only its own channels. */
  readonly kind: 'link' | 'bot';
  readonly config: Omit<ServerConfig, 'sendpass' | 'recvpass'>;
  readonly log: Logger;
  /** The SID of Trestle's own server. */
  readonly sid: string;
  /** Whether the link is up and the uplink has ended its burst. */
  readonly connected: boolean;
  readonly stats: LinkStats;
  /** The main service bot's user. */
  readonly pseudoclient: User | undefined;
  readonly proto: Operations;
  supports(feature: Feature): boolean;
  /** On a bot connection: the channels that the bot should be in, and why it is not in some. Otherwise empty. */
  readonly wantedChannels: readonly WantedChannel[];
  /** On a bot connection whose module takes them: messages with a sender, replies and reactions. */
  readonly chat: Chat | undefined;

  /**
   * Sends a PRIVMSG, or a NOTICE, from the main bot or from `source`. With `loopback: false` the other plugins get no
   * hook for it, so Relay does not pass it on.
   */
  msg(target: string, text: string, options?: { source?: string; notice?: boolean; loopback?: boolean }): void;
  /** Answers the command that is being handled, also after an `await`. */
  reply(text: string, options?: ReplyOptions): void;
  /** Like `reply`, marked as an error. */
  error(text: string, options?: ReplyOptions): void;

  /**
   * Whether the user matches a hostmask or extended mask. One that does not parse matches nobody. The address and the
   * real host are tried too, unless turned off.
   */
  matchHost(mask: string, uid: string, options?: { ip?: boolean; realhost?: boolean }): boolean;
  /** The mode change that bans a user, by `ban_style`. `type` names a list mode or an extended ban, such as `quiet`. */
  makeChannelBan(uid: string, type?: string): ModeChange;
  /** Why the IRCd would refuse a new channel of this name, as a sentence without its full stop. Otherwise undefined. */
  whyInvalidChannelName(name: string): string | undefined;
  /** Whether operations would send this timestamp. They replace one that is zero, or far in the past or future. */
  isPlausibleTimestamp(ts: number): boolean;
  /** Whether the user has any of these permissions. */
  hasPermission(uid: string, permissions: string | readonly string[]): boolean;
  /** Throws `NotAuthorizedError` unless the user has any of these permissions. */
  checkPermissions(uid: string, permissions: string | readonly string[]): void;
  /** Whether a reply to this user may name a network. A hidden one is named only to its own users and to staff. */
  maySeeNetwork(uid: string, name: string): boolean;

  /** Links now, unless there is a link or an attempt under way. */
  connect(): void;
  /** Drops the link. With `reconnect`, `autoconnect` applies as after any loss; without, it stays down. */
  disconnect(reason: string, options?: { reconnect?: boolean }): void;
  /** Replaces `autoconnect` until the next rehash. Below 1 turns it off. */
  setAutoconnect(seconds: number): void;
  dumpState(): StateDump;
}
