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

export interface ClientOptions {
  readonly nick: string;
  readonly ident?: string;
  /** By default the server's name. */
  readonly host?: string;
  readonly realhost?: string;
  /** By default a placeholder from 248.0.0.0/8 that depends on the nick. `0.0.0.0` stands for none. */
  readonly ip?: string;
  /** Whether the network is to count it as connected by TLS. */
  readonly secure?: boolean;
  readonly realname?: string;
  /** User modes by name or letter. Those that the network lacks are left out. */
  readonly modes?: readonly string[];
  /** Shown if `modes` has `oper`. */
  readonly opertype?: string;
  /** The SID of one of our servers. By default Trestle's own. */
  readonly server?: string;
  readonly ts?: number;
  /** For a clone: whom it stands for. Masks such as `$network` follow it. */
  readonly origin?: Origin;
  /**
   * For a clone that takes, now or later, nicks which the network's own users may want. A clone loses any collision,
   * but only with this does it also lose to a user who has its ident and host and is not online yet.
   */
  readonly mayCollide?: boolean;
}

export interface ServerOptions {
  readonly name: string;
  /** By default the first free one in `sidrange`. */
  readonly sid?: string;
  readonly description?: string;
  /** The SID of one of our servers. By default Trestle's own. */
  readonly uplink?: string;
  /** For a server that will hold clones: the network that it stands for. */
  readonly origin?: string;
  /** How long its burst lasts, on IRCds that spare a bursting server from their join flood limits. */
  readonly burstSeconds?: number;
}

/** What a server ban is on: a `user` and `host`, or an `address`, or a `nick`. */
export interface ServerBanTarget {
  /** Globs. They default to `*`, but not both. `host` may also be an address or a CIDR range. */
  readonly user?: string;
  readonly host?: string;
  /** An IP address or a CIDR range. It needs the capability `addressBans`. */
  readonly address?: string;
  /** A glob. It needs the capability `nickBans`. */
  readonly nick?: string;
}

/**
 * What Trestle can do on a network. `source` is the UID or SID of one of our clients or servers. Each operation
 * checks its arguments, changes the state, sends the lines, and reaches the other plugins as a hook. One that throws
 * has done none of that.
 *
 * On a bot connection the source is always the bot, and all but messages are requests: the state changes, and the hook
 * comes, when the network has granted one.
 */
export interface Operations {
  spawnClient(client: ClientOptions): User;
  spawnServer(server: ServerOptions): Server;
  /** Splits off a server that Trestle spawned. */
  squit(source: string, sid: string, text: string): void;
  join(uid: string, channel: string): void;
  /** Joins our clients with their statuses. An older `ts` takes the channel over; a newer one loses modes and status. */
  sjoin(
    sid: string,
    channel: string,
    members: Iterable<Member>,
    options?: { ts?: number; modes?: readonly ModeChange[] },
  ): void;
  part(uid: string, channel: string, text?: string): void;
  quit(uid: string, text: string): void;
  kick(source: string, channel: string, target: string, text: string): void;
  kill(source: string, target: string, text: string): void;
  /**
   * On a channel or a user. Modes that the network lacks, or that change nothing, are left out. Returns the rest.
   * With `resend`, a channel's changes are sent even if they change nothing here, to settle lines that may have crossed.
   */
  mode(
    source: string,
    target: string,
    changes: readonly ModeChange[],
    options?: { resend?: boolean },
  ): readonly ModeChange[];
  nick(uid: string, nick: string): void;
  topic(source: string, channel: string, text: string): void;
  /** Sets a topic from a server, in the name of `setter`. With `resend`, also one that is set already. */
  topicBurst(sid: string, channel: string, text: string, options?: { setter?: string; resend?: boolean }): void;
  /**
   * For a channel that may differ on the IRCd from what Trestle knows: sends its modes, lists, statuses and topic again,
   * with our members. An IRCd that can is asked for its own copy, and what is new in that comes as hooks.
   */
  resyncChannel(channel: string): void;
  /** A PRIVMSG. Long text is split over several lines, and tags are dropped where the link has none. */
  message(source: string, target: string, text: string, tags?: Tags): void;
  notice(source: string, target: string, text: string, tags?: Tags): void;
  tagmsg(source: string, target: string, tags: Tags): void;
  /** Makes a `msgid` for a message to this user or channel. Only an IRCd that needs its own form supports this. */
  messageId(source: string, target: string): string;
  /** The last of `params` may hold spaces. */
  numeric(sid: string, code: number, target: string, params: readonly string[]): void;
  invite(uid: string, target: string, channel: string): void;
  knock(uid: string, channel: string, text: string): void;
  /** Empty text comes back from away. */
  away(uid: string, text: string): void;
  updateClient(target: string, field: UserField, value: string): void;
  operNotice(source: string, text: string): void;
  /** Replaces any ban on the same mask. `duration` is in seconds, and 0 is for ever. */
  setServerBan(source: string, ban: ServerBanTarget & { readonly duration: number; readonly reason: string }): void;
  /** Also takes an entry of `irc.serverBans`. */
  removeServerBan(source: string, ban: ServerBanTarget | ServerBanKey): void;
  /** Keeps users from taking a nick, for up to a day. */
  holdNick(source: string, nick: string, seconds: number, reason?: string): void;
  releaseNick(source: string, nick: string): void;
  /** Logs a user in to a services account, or with `''` out. Changing an account needs the capability `logout`. */
  setAccount(source: string, uid: string, account: string): void;
  /**
   * This and the next two are requests to the user's own server. The state changes when that has obeyed, and the
   * hook then reaches every plugin, the caller too.
   */
  forceNick(source: string, uid: string, nick: string): void;
  forceJoin(source: string, uid: string, channel: string): void;
  forcePart(source: string, uid: string, channel: string, text?: string): void;
  /** Keeps users from changing these modes: a string of letters, or a list of names. An empty one lifts the lock. */
  setModeLock(source: string, channel: string, modes: string | readonly string[]): void;
  /** Sends a line as it is. The state does not follow, and the IRCd may close the link over it. */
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
