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

/** A network's state, which is read-only. While the link is down, it has no users, channels or modes. */
export interface NetworkView {
  /** Every user, by UID. */
  readonly users: ReadonlyMap<string, User>;
  /** Every server, by SID. */
  readonly servers: ReadonlyMap<string, Server>;
  /** Every channel, by its name in any case. */
  readonly channels: NameIndex<Channel>;
  /** The bans on hosts, addresses and nicks, and the nick holds. */
  readonly serverBans: ServerBans;
  /** The server that Trestle is linked to. */
  readonly uplink: Server | undefined;
  /** The channel modes that the IRCd has. */
  readonly channelModes: Modes;
  /** The user modes that the IRCd has. */
  readonly userModes: Modes;
  /** The extended bans that the IRCd has. */
  readonly extbans: Extbans;
  /** How long names and texts may be, and which characters they may hold. */
  readonly limits: Limits;
  /** Which characters the network treats as upper and lower case of each other. */
  readonly caseMapping: CaseMapping;
  /** Finds a user by UID, or by nick in any case. */
  findUser(uidOrNick: string): User | undefined;
  /** Finds a server by SID or by name. */
  findServer(sidOrName: string): Server | undefined;
  /** Tells whether a user has put one of Trestle's clients on their accept list. Only InspIRCd reports this. */
  hasAccepted(uid: string, ownUid: string): boolean;
  /** Tells whether a name is a channel name on this network. The channel need not exist. */
  isChannel(name: string): boolean;
  /** Puts a nick or channel name in lower case, by this network's case mapping. Use it to compare or store names. */
  toLower(name: string): string;
  /** Returns the size of `text` in this network's encoding. */
  byteLength(text: string): number;
  /** Tells whether a glob matches the whole text, by this network's case mapping. */
  matchText(glob: string, text: string): boolean;
}

/** A name that `irc.supports` takes: one of the `Operations`, `'sasl'`, or a `Capability`. */
export type Feature = keyof Operations | 'sasl' | Capability;

/** Figures about a network's link, as `irc.stats` gives them. */
export interface LinkStats {
  /** The number of lines received. */
  readonly linesIn: number;
  /** The number of lines sent. */
  readonly linesOut: number;
  /** The size of what waits to be sent. */
  readonly sendQueueBytes: number;
  /** The number of connection attempts after the first. */
  readonly reconnects: number;
  /** Milliseconds from the last PING to its PONG. */
  readonly lag: number | undefined;
  /** When the present link ended its burst, in Unix seconds. */
  readonly linkedAt: number | undefined;
  /** Since when there has been no link, in Unix seconds. It is undefined while there is one. */
  readonly downSince: number | undefined;
  /** Why the last link or attempt ended. It may name addresses, so show it to staff only. */
  readonly downReason: string | undefined;
  /** Whether an attempt is under way. */
  readonly connecting: boolean;
  /** When the next attempt is due, in Unix seconds, if one is planned. */
  readonly nextTryAt: number | undefined;
}

/**
 * One network. Handlers get it as their first argument, `irc`. The object lasts for as long as the network is in the
 * config, through any number of links.
 */
export interface Irc extends NetworkView {
  /** The network's key under `servers` in the config. */
  readonly name: string;
  /** The network's full name, to show to people. */
  readonly netname: string;
  /** The name of its protocol module. */
  readonly protocol: string;
  /** It is `link` where Trestle is a server, and `bot` where Trestle is one user who sees only its own channels. */
  readonly kind: 'link' | 'bot';
  /** The network's block of the config, without the link passwords. */
  readonly config: Omit<ServerConfig, 'sendpass' | 'recvpass'>;
  /** Writes to Trestle's log under the network's name. */
  readonly log: Logger;
  /** The SID of Trestle's own server. */
  readonly sid: string;
  /** Whether the link is up and the uplink has ended its burst. */
  readonly connected: boolean;
  /** The link's traffic and lag, or why it is down. */
  readonly stats: LinkStats;
  /** The user of the main service bot, while it is online. */
  readonly pseudoclient: User | undefined;
  /** The operations that change the network, such as `kick` and `mode`. */
  readonly proto: Operations;
  /**
   * Tells whether the network can carry out an operation, or has a capability. Ask this instead of testing which IRCd
   * it runs. Without a link, the answer is always false.
   */
  supports(feature: Feature): boolean;
  /** On a bot connection, the channels that the bot should be in, and why it is not in some. Otherwise it is empty. */
  readonly wantedChannels: readonly WantedChannel[];
  /**
   * Sends messages with a sender, replies and reactions. It is undefined on a server link, and where the protocol
   * module can send only plain text.
   */
  readonly chat: Chat | undefined;

  /**
   * Sends a PRIVMSG, or with `notice` a NOTICE. It comes from the main bot, or from the client or server of Trestle's
   * that `source` names. With `loopback: false`, the other plugins get no hook for it, so Relay does not pass it on.
   *
   * It does nothing for the UID of a user who has left, or for a persistent channel that is empty or whose link is
   * down. Any other unknown target throws.
   */
  msg(target: string, text: string, options?: { source?: string; notice?: boolean; loopback?: boolean }): void;
  /**
   * Answers the command or listener that is being handled, also after an `await` or inside `plugin.after`. Anywhere
   * else it throws, so use `msg` there. A reply is never sent as a CTCP, whatever its text.
   */
  reply(text: string, options?: ReplyOptions): void;
  /** Answers as `reply` does, with `Error:` in front. The command then counts as failed. */
  error(text: string, options?: ReplyOptions): void;

  /**
   * Tells whether the user matches a mask, as in docs/masks.md. A mask that does not parse matches nobody. The user's
   * address and real host are tried too, unless `ip` or `realhost` is false.
   */
  matchHost(mask: string, uid: string, options?: { ip?: boolean; realhost?: boolean }): boolean;
  /**
   * Returns the mode change that bans a user, with a mask made by the config's `ban_style`. `type` names another list
   * mode or an extended ban, such as `quiet`.
   */
  makeChannelBan(uid: string, type?: string): ModeChange;
  /**
   * Returns why the IRCd would refuse a new channel of this name, or undefined if it would not. The reason is a
   * sentence without its full stop.
   */
  whyInvalidChannelName(name: string): string | undefined;
  /** Returns false for a timestamp that is zero, or far in the past or future. Operations replace such a timestamp. */
  isPlausibleTimestamp(ts: number): boolean;
  /** Tells whether the user has any one of these permissions. */
  hasPermission(uid: string, permissions: string | readonly string[]): boolean;
  /** Throws `NotAuthorizedError` unless the user has any of these permissions. */
  checkPermissions(uid: string, permissions: string | readonly string[]): void;
  /**
   * Tells whether a reply to this user may name a network. A hidden network is named only to its own users and to
   * staff. See docs/operating.md#hidden-networks.
   */
  maySeeNetwork(uid: string, name: string): boolean;

  /** Links now, unless there is a link or an attempt under way. */
  connect(): void;
  /** Drops the link. It stays down, unless `reconnect` is true: `autoconnect` then applies as after any lost link. */
  disconnect(reason: string, options?: { reconnect?: boolean }): void;
  /** Replaces the config's `autoconnect` until the next rehash. A value below 1 turns it off. */
  setAutoconnect(seconds: number): void;
  /** Returns the network's whole state as JSON data. */
  dumpState(): StateDump;
}
