import { ChannelRecord } from './channel.ts';
import { ServerRecord, UserRecord } from './records.ts';
import type { Channel, Server, User } from './views.ts';

/** A user at one moment, as JSON data. The server and the channels are given by name. */
export interface PlainUser extends Omit<User, 'server' | 'channels' | 'hasMode' | 'revision'> {
  readonly server: string;
  readonly channels: readonly string[];
}

/** A server at one moment, as JSON data. Other servers are given by name, and users by UID. */
export interface PlainServer extends Omit<Server, 'uplink' | 'downlinks' | 'users'> {
  readonly uplink: string | undefined;
  readonly downlinks: readonly string[];
  readonly users: readonly string[];
}

/** A channel at one moment, as JSON data. */
export interface PlainChannel extends Pick<Channel, 'name' | 'ts' | 'topic' | 'topicSetter' | 'topicTs' | 'mlock'> {
  /** Maps each member's UID to their status letters. */
  readonly members: Readonly<Record<string, string>>;
  /** Maps the letter of each mode that is set to its argument. */
  readonly modes: Readonly<Record<string, string | null>>;
  /** Maps the letter of each list to its masks. */
  readonly lists: Readonly<Record<string, readonly string[]>>;
}

function copyUser(user: User): PlainUser {
  const { kind, id, uid, nick, ts, ident, host, realhost, ip, realname, hostmask, internal, modes, isOper } = user;
  const { linkTs, opertype, away, servicesAccount, login, secure, certfp, service, origin } = user;
  return {
    ...{ kind, id, uid, nick, ts, ident, host, realhost, ip, realname, hostmask, internal, modes, isOper },
    ...{ linkTs, opertype, away, servicesAccount, login, secure, certfp, service },
    origin: origin && { network: origin.network, uid: origin.uid },
    server: user.server.name,
    channels: Array.from(user.channels, ({ name }) => name),
  };
}

function copyServer(server: Server): PlainServer {
  const { kind, id, sid, name, description, internal, bursting, origin } = server;
  return {
    ...{ kind, id, sid, name, description, internal, bursting, origin },
    uplink: server.uplink?.name,
    downlinks: Array.from(server.downlinks, (downlink) => downlink.name),
    users: Array.from(server.users, ({ uid }) => uid),
  };
}

function copyChannel(channel: ChannelRecord): PlainChannel {
  const { name, ts, topic, topicSetter, topicTs, mlock } = channel;
  const lists = [...(channel.lists?.keys() ?? [])].map((letter) => [letter, channel.list(letter)] as const);
  return {
    ...{ name, ts, topic, topicSetter, topicTs, mlock },
    members: Object.fromEntries(channel.members),
    modes: Object.fromEntries(channel.modes),
    lists: Object.fromEntries(lists.filter(([, masks]) => masks.length > 0)),
  };
}

/** The plain copy of a user, server or channel. Undefined for any other value. */
export function plainCopyIfLive(value: unknown): PlainUser | PlainServer | PlainChannel | undefined {
  if (value instanceof UserRecord) return copyUser(value);
  if (value instanceof ServerRecord) return copyServer(value);
  return value instanceof ChannelRecord ? copyChannel(value) : undefined;
}

/**
 * Copies a user, server or channel into JSON data that no longer changes. You can spread it, store it or send it. It
 * holds real hosts, addresses and channel keys, so treat it as private.
 */
export function plainCopy(user: User): PlainUser;
export function plainCopy(server: Server): PlainServer;
export function plainCopy(channel: Channel): PlainChannel;
export function plainCopy(live: User | Server | Channel): PlainUser | PlainServer | PlainChannel;
export function plainCopy(live: User | Server | Channel): PlainUser | PlainServer | PlainChannel {
  const copy = plainCopyIfLive(live);
  if (!copy) throw new TypeError('plainCopy takes a user, a server or a channel');
  return copy;
}
