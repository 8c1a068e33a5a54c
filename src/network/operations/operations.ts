import { TrestleError } from '../../errors.ts';
import type { Member, UserField } from '../../state/events.ts';
import type { ModeChange } from '../../state/modes.ts';
import type { ServerBanKey } from '../../state/server-bans.ts';
import type { Origin, Server, User } from '../../state/views.ts';
import type { Tags } from '../../wire/tags.ts';
import type { Session } from '../session.ts';
import { channelOperations } from './channels.ts';
import { Checks } from './checks.ts';
import { clientOperations } from './clients.ts';
import { messageOperations } from './messages.ts';
import { serverBanOperations } from './server-bans.ts';
import { serverOperations } from './servers.ts';
import { servicesOperations } from './services.ts';

/** Describes a client for `spawnClient`. */
export interface ClientOptions {
  readonly nick: string;
  /** The default is `trestle`. */
  readonly ident?: string;
  /** The host that other users see. The default is the server's name. */
  readonly host?: string;
  /** The default is `host`. */
  readonly realhost?: string;
  /**
   * By default, each nick gets an address of its own from 248.0.0.0/8, because services count sessions by address.
   * `0.0.0.0` stands for none.
   */
  readonly ip?: string;
  /** Whether the network is to count it as connected by TLS. */
  readonly secure?: boolean;
  /** The default is the nick. */
  readonly realname?: string;
  /** User modes by name or letter. Those that the network lacks are left out. */
  readonly modes?: readonly string[];
  /** The oper type, which is shown if `modes` has `oper`. */
  readonly opertype?: string;
  /** The SID of the server to put the client on, which must be Trestle's own (the default) or one that it spawned. */
  readonly server?: string;
  /** When the nick was taken, in Unix seconds. Leave it out to let Trestle choose. */
  readonly ts?: number;
  /**
   * Makes the client a clone of this user. Masks such as `$network` then test the real user's network. A clone loses
   * any nick collision.
   */
  readonly origin?: Origin;
  /**
   * Set this for a clone whose nicks the network's own users may want. The clone then also loses a collision with a
   * user who has the same ident and host and is only just connecting.
   */
  readonly mayCollide?: boolean;
}

/** Describes a server for `spawnServer`. */
export interface ServerOptions {
  readonly name: string;
  /** The default is the first free SID in the config's `sidrange`. */
  readonly sid?: string;
  readonly description?: string;
  /** The SID of the server to link it to, which must be Trestle's own (the default) or one that it spawned. */
  readonly uplink?: string;
  /** For a server that will hold clones: the network that it stands for. */
  readonly origin?: string;
  /** How long its burst lasts, on IRCds that spare a bursting server from their join flood limits. */
  readonly burstSeconds?: number;
}

/** Says whom a server ban is on. Give `user` and `host`, or `address`, or `nick`. */
export interface ServerBanTarget {
  /** A glob for the ident. The default is `*`. */
  readonly user?: string;
  /** A glob, an address or a CIDR range. The default is `*`, but `user` and `host` cannot both be left out. */
  readonly host?: string;
  /** An IP address or a CIDR range. It needs the capability `addressBans`. */
  readonly address?: string;
  /** A glob. It needs the capability `nickBans`. */
  readonly nick?: string;
}

/**
 * What Trestle can do on a network, as `irc.proto`. In most operations, the first argument says who acts. It is the UID
 * or SID of a client or server of Trestle's, such as `irc.sid` or a bot's UID.
 *
 * Each operation checks its arguments, changes the state, sends the lines, and reaches the other plugins as a hook. An
 * operation that throws has done none of that. It throws `UnsupportedError` if the network lacks it.
 *
 * On a bot connection, the source is always the bot, and every operation but a message is a request. The state changes,
 * and the hook comes, when the network has granted the request.
 */
export interface Operations {
  /** Brings a new client online and returns its user. Quit it in `plugin.onUnload`, since Trestle does not. */
  spawnClient(client: ClientOptions): User;
  /** Adds a server behind Trestle's own, and returns it. */
  spawnServer(server: ServerOptions): Server;
  /** Splits off a server that Trestle spawned. */
  squit(source: string, sid: string, text: string): void;
  /** Joins a client of Trestle's to a channel. */
  join(uid: string, channel: string): void;
  /**
   * Joins several of Trestle's clients at once, with their statuses. If `ts` is older than the channel's timestamp, the
   * join takes the channel over. If it is newer, the join's modes and statuses are dropped.
   */
  sjoin(
    sid: string,
    channel: string,
    members: Iterable<Member>,
    options?: { ts?: number; modes?: readonly ModeChange[] },
  ): void;
  /** Takes a client of Trestle's out of a channel. */
  part(uid: string, channel: string, text?: string): void;
  /** Takes a client of Trestle's off the network. */
  quit(uid: string, text: string): void;
  /** Kicks the user `target` from a channel. */
  kick(source: string, channel: string, target: string, text: string): void;
  /** Disconnects the user `target` from the network. */
  kill(source: string, target: string, text: string): void;
  /**
   * Changes the modes of a channel or a user, as in `mode(irc.sid, '#chat', [['+op', uid]])`. It leaves out modes that
   * the network lacks and changes that would have no effect, and returns the rest.
   *
   * With `resend`, a channel's changes are sent even if they change nothing in Trestle's state. Use it if your change
   * may have crossed another on the link, so that both sides end up the same.
   */
  mode(
    source: string,
    target: string,
    changes: readonly ModeChange[],
    options?: { resend?: boolean },
  ): readonly ModeChange[];
  /** Renames a client of Trestle's. For other users, see `forceNick`. */
  nick(uid: string, nick: string): void;
  /** Sets a channel's topic. */
  topic(source: string, channel: string, text: string): void;
  /**
   * Sets a topic from a server, in the name of `setter`. With `resend`, it is sent even if the channel has it already.
   */
  topicBurst(sid: string, channel: string, text: string, options?: { setter?: string; resend?: boolean }): void;
  /**
   * Sends a channel's modes, lists, statuses and topic again, with Trestle's members. Use it when the IRCd's channel
   * may differ from what Trestle knows. InspIRCd is also asked for its own copy, and what is new in that comes as
   * hooks.
   */
  resyncChannel(channel: string): void;
  /**
   * Sends a PRIVMSG. Long text is split over several lines, and tags are dropped where the link carries none. If the
   * IRCd refuses the message, the refusal comes as a `NUMERIC` hook.
   *
   * On Solanum and charybdis, a server cannot write to a channel, so a bot sends the text in its place.
   */
  message(source: string, target: string, text: string, tags?: Tags): void;
  /** Sends a NOTICE, by the same rules as `message`. */
  notice(source: string, target: string, text: string, tags?: Tags): void;
  /** Sends a TAGMSG, which has tags and no text. */
  tagmsg(source: string, target: string, tags: Tags): void;
  /**
   * Returns a value for the `msgid` tag of a message to this user or channel. Only Solanum needs and supports this,
   * because it lets clients reply only to an id of its own form.
   */
  messageId(source: string, target: string): string;
  /** Sends a numeric reply to the user `target`. The last of `params` may hold spaces. */
  numeric(sid: string, code: number, target: string, params: readonly string[]): void;
  /** Invites the user `target` to a channel. */
  invite(uid: string, target: string, channel: string): void;
  /** Asks to be let into a channel. */
  knock(uid: string, channel: string, text: string): void;
  /** Marks a client of Trestle's as away, or as back if `text` is empty. */
  away(uid: string, text: string): void;
  /**
   * Changes a user's host, ident or real name. Each needs a `Capability`, such as `changeHost`, or `changeOwnHost` for
   * a client of Trestle's.
   */
  updateClient(target: string, field: UserField, value: string): void;
  /** Sends a notice to the network's opers. */
  operNotice(source: string, text: string): void;
  /**
   * Bans users from the whole network, and replaces any ban on the same mask. `duration` is in seconds, and 0 is for
   * ever. See docs/writing-services.md#server-bans.
   */
  setServerBan(source: string, ban: ServerBanTarget & { readonly duration: number; readonly reason: string }): void;
  /** Lifts a server ban. It also takes an entry of `irc.serverBans`. The line is sent even if no such ban is listed. */
  removeServerBan(source: string, ban: ServerBanTarget | ServerBanKey): void;
  /** Keeps users from taking a nick, for up to a day. */
  holdNick(source: string, nick: string, seconds: number, reason?: string): void;
  /** Ends a hold that `holdNick` has set. */
  releaseNick(source: string, nick: string): void;
  /**
   * Logs a user in to a services account, or out if `account` is empty. If the user has an account already, this needs
   * the capability `logout`.
   */
  setAccount(source: string, uid: string, account: string): void;
  /**
   * Asks the user's own server to rename them. Nothing has changed when the call returns. Once that server has obeyed,
   * the state changes and the hook reaches every plugin, the caller too.
   */
  forceNick(source: string, uid: string, nick: string): void;
  /** Asks the user's own server to join them to a channel. It is a request, as `forceNick` is. */
  forceJoin(source: string, uid: string, channel: string): void;
  /** Asks the user's own server to take them out of a channel. It is a request, as `forceNick` is. */
  forcePart(source: string, uid: string, channel: string, text?: string): void;
  /**
   * Keeps users from changing these modes. Give a string of letters or a list of names. An empty one lifts the lock.
   */
  setModeLock(source: string, channel: string, modes: string | readonly string[]): void;
  /**
   * Sends a line as it is. Trestle's state does not follow, and the IRCd may close the link over a bad line. Answers
   * come as the hook `UNHANDLED`.
   */
  raw(line: string): void;
}

export function createOperations(network: string, current: () => Session | undefined): Operations {
  const checksOf = new WeakMap<Session, Checks>();
  const checksForLink = (): Checks => {
    const session = current();
    if (!session?.uplink) throw new TrestleError(`The network ${network} is not connected.`);
    let checks = checksOf.get(session);
    if (!checks) {
      checks = new Checks(network, session);
      checksOf.set(session, checks);
    }
    return checks;
  };
  return {
    ...serverOperations(checksForLink),
    ...serverBanOperations(checksForLink),
    ...servicesOperations(checksForLink),
    ...clientOperations(checksForLink),
    ...channelOperations(checksForLink),
    ...messageOperations(checksForLink),
  };
}
