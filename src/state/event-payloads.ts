import type { Tags } from '../wire/tags.ts';
import type { ModeChange } from './modes.ts';
import type { ServerBan } from './server-bans.ts';
import type { ChannelData, Server, User } from './views.ts';

type Empty = Record<never, never>;

interface Message {
  /** A UID, a channel, a channel after a status symbol (`@#chan`), or a mask (`$*.example`). */
  target: string;
  /** For a channel target: its name, without the status symbol. */
  channel: string | undefined;
  tags: Tags;
}

/**
 * How a user came to be known.
 * - `connected`: has just connected to one of the network's servers.
 * - `netjoin`: was online before, and came in a burst: when Trestle linked, or when a server did.
 * - `spawned`: is one of Trestle's own clients, such as a bot or a clone.
 * - `seen`: came into the view of a bot connection, which cannot tell since when they are online.
 */
export type Arrival = 'connected' | 'netjoin' | 'spawned' | 'seen';

/** What each event on a network reports. Plugins receive these as hooks. */
export interface EventPayloads {
  /** The source is a server that has sent all its state. */
  ENDBURST: Empty;
  /** A server joined the network. `text` is its description. */
  SERVER: { sid: string; name: string; text: string };
  /** A server split off. Its users get no `QUIT` of their own. */
  SQUIT: {
    target: string;
    name: string;
    uplink: string;
    text: string;
    users: readonly string[];
    affected_servers: readonly string[];
    serverdata: Server;
    /** Channel name to the nicks that left it. */
    nicks: ReadonlyMap<string, readonly string[]>;
    /** The channels that lost members, as they were. */
    channeldata: ReadonlyMap<string, ChannelData>;
  };
  /** A server ban or nick hold was set or changed, or the uplink told of it in a burst. */
  SERVER_BAN: ServerBan;
  /** A server ban or nick hold was lifted, or has `expired`. */
  SERVER_UNBAN: ServerBan & { expired: boolean };
  /** Trestle learnt of a user. `arrival` tells whether the user has only just connected. */
  UID: {
    uid: string;
    nick: string;
    ident: string;
    host: string;
    realhost: string;
    ip: string;
    secure: boolean;
    arrival: Arrival;
  };
  /** The source changed nick. */
  NICK: { newnick: string; oldnick: string };
  /** The target lost a nick collision, and its nick is now its UID. */
  SAVE: { target: string; oldnick: string };
  /** A request to rename one of our clients. Nothing has changed. */
  SVSNICK: { target: string; newnick: string };
  /** Trestle refused the source's request about one of our clients. `text` says which request, and why. */
  REQUEST_REFUSED: { target: string; text: string };
  /** The source left the network. `userdata` is the user as they were. */
  QUIT: { text: string; userdata: User };
  /** The target was killed. `text` reads `Killed (nick (reason))`. */
  KILL: { target: string; text: string; userdata: User };
  /** The source went away, or came back if `text` is empty. */
  AWAY: { text: string };
  /** The target's visible host changed. */
  CHGHOST: { target: string; newhost: string };
  /** The target's ident changed. */
  CHGIDENT: { target: string; newident: string };
  /** The target's real name changed. */
  CHGNAME: { target: string; newgecos: string };
  /** The source became an oper. `text` is the oper type. */
  CLIENT_OPERED: { text: string };
  /** The source logged in to the services account `text`, or logged out if `text` is empty. */
  CLIENT_SERVICES_LOGIN: { text: string };
  /** The IRCd reported the source's TLS connection, and its certificate if it has one. */
  CLIENT_TLS: { certfp: string };
  /**
   * Users joined a channel. `modes` has every mode that the join changed, statuses included. `ts` is the channel's
   * timestamp.
   */
  JOIN: { channel: string; users: readonly string[]; modes: readonly ModeChange[]; channeldata: ChannelData };
  /** The source left these channels. */
  PART: { channels: readonly string[]; text: string };
  /** The source kicked the target. */
  KICK: { channel: string; target: string; text: string; channeldata: ChannelData };
  /** Modes changed. `target` is a channel, which comes with `channeldata`, or a UID. */
  MODE: { target: string; modes: readonly ModeChange[]; channeldata: ChannelData | undefined };
  /** Services locked the modes with these letters. */
  MLOCK: { channel: string; modes: string };
  /** A channel's topic changed. */
  TOPIC: { channel: string; setter: string; text: string; oldtopic: string };
  /** The source invited the target to a channel. */
  INVITE: { target: string; channel: string };
  /** The source asked to be let into a channel. */
  KNOCK: { channel: string; text: string };
  /** The source sent a message. */
  PRIVMSG: Message & { text: string };
  /** The source sent a notice. */
  NOTICE: Message & { text: string };
  /** The source sent tags without a text. */
  TAGMSG: Message;
  /** A numeric reply to one of our clients, such as the refusal of a message. `params` are those after the target. */
  NUMERIC: { target: string; code: number; params: readonly string[] };
  /** The source sent a WHOIS. `target` is a UID, or the nick asked for if nobody has it. */
  WHOIS: { target: string };
  /** The source sent STATS. `target` is the SID of the server of ours that was asked. */
  STATS: { stats_type: string; target: string };
  /** The source asked Trestle's server for its version. */
  VERSION: Empty;
  /** The source asked Trestle's server for the time. */
  TIME: Empty;
  /** The source asked Trestle's server for its message of the day. */
  MOTD: Empty;
  /** The source asked Trestle's server who runs it. */
  ADMIN: Empty;
}

type Event<Name extends keyof EventPayloads> = [source: string, name: Name, args: EventPayloads[Name] & { ts: number }];

/** Reports an event, with its time in Unix seconds. */
export type EmitEvent = (...event: { [Name in keyof EventPayloads]: Event<Name> }[keyof EventPayloads]) => void;
