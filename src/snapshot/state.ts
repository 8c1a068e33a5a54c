import { acceptedClientsOf, setAccepted } from '../state/accept-lists.ts';
import type { ChannelRecord } from '../state/channel.ts';
import type { ServerRecord, UserRecord } from '../state/records.ts';
import type { State } from '../state/state.ts';
import { Twins } from '../state/twins.ts';
import type { SavedChannel, SavedServer, SavedState, SavedUser, UserExtras } from './format.ts';

function saveServer({ sid, name, description, uplink, internal, bursting, origin }: ServerRecord): SavedServer {
  return [sid, name, description, uplink?.sid ?? '', internal, bursting, origin ?? null];
}

function extrasOf(user: UserRecord): [UserExtras] | [] {
  const { opertype, away, certfp, login, service, origin } = user;
  const accepts = acceptedClientsOf(user);
  if (!(opertype || away || certfp || login || service || origin || accepts)) return [];
  const extras = {
    opertype,
    away,
    certfp,
    login,
    service,
    origin,
    ts: user.ts !== user.linkTs && user.ts,
    accepts: accepts && [...accepts],
  };
  return [Object.fromEntries(Object.entries(extras).filter(([, value]) => value))];
}

function saveUser(user: UserRecord): SavedUser {
  const { uid, server, nick, linkTs: ts, ident, host, realhost, ip, realname, modes, servicesAccount } = user;
  const secure = user.secure ? 1 : 0;
  return [
    uid,
    server.sid,
    nick,
    ts,
    ident,
    host,
    realhost,
    ip,
    realname,
    modes,
    servicesAccount,
    secure,
    ...extrasOf(user),
  ];
}

function saveChannel(channel: ChannelRecord, positions: ReadonlyMap<number, number>): SavedChannel {
  const members: number[] = [];
  const statuses: Record<number, string> = {};
  for (const { user, status } of channel.memberships()) {
    if (status) statuses[members.length] = status;
    members.push(positions.get(user.serial) ?? -1);
  }
  const lists = Array.from(channel.lists ?? [], ([letter, masks]) => [letter, [...masks]] as const);
  const { name, ts, topic, topicSetter, topicTs, mlock } = channel;
  return [name, ts, topic, topicSetter, topicTs, mlock, [...channel.modes], lists, members, statuses];
}

export function saveState(state: State): SavedState {
  const users = [...state.users.values()];
  const positions = new Map(users.map(({ serial }, position) => [serial, position]));
  return {
    servers: [...state.servers.values()].filter((one) => one !== state.me && one !== state.uplink).map(saveServer),
    users: users.map(saveUser),
    nickHolders: users.flatMap((user) => {
      const holder = state.nicks.get(user.nick);
      return holder && holder !== user ? holder.uid : [];
    }),
    channels: Array.from(state.channels.values(), (channel) => saveChannel(channel, positions)),
    serverBans: [...state.serverBans],
    unlikeAnyUser: state.twins && users.filter((user) => state.twins?.unlike.has(user)).map(({ uid }) => uid),
    splitUsers: state.twins?.remembersSplits ? [...state.twins.splitUsers] : undefined,
  };
}

function required<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new Error('the snapshot names a server or user that it does not hold');
  return value;
}

function restoreUser(state: State, saved: SavedUser): UserRecord {
  const [uid, sid, nick, ts, ident, host, realhost, ip, realname, modes, servicesAccount, secure, extras] = saved;
  const user = state.addUser(required(state.servers.get(sid)), {
    uid,
    nick,
    ts,
    ident,
    host,
    realhost,
    ip,
    realname,
    modes,
    servicesAccount,
    secure: secure === 1,
    opertype: extras?.opertype,
    origin: extras?.origin,
  });
  if (!extras) return user;
  user.ts = extras.ts ?? ts;
  user.away = extras.away ?? '';
  user.certfp = extras.certfp ?? '';
  user.login = extras.login ?? '';
  user.service = extras.service;
  for (const client of extras.accepts ?? []) setAccepted(user, client, true);
  return user;
}

function restoreChannel(state: State, users: readonly UserRecord[], saved: SavedChannel): void {
  const [name, ts, topic, topicSetter, topicTs, mlock, modes, lists, members, statuses] = saved;
  const channel = Object.assign(state.addChannel(name, ts), { topic, topicSetter, topicTs, mlock });
  for (const [letter, argument] of modes)
    channel.modes = state.profile.simpleModes.with(channel.modes, letter, argument);
  if (lists.length > 0) channel.lists = new Map(lists.map(([letter, entries]) => [letter, new Map(entries)]));
  members.forEach((position, i) => {
    state.memberships.add(channel, required(users[position]), statuses[i] ?? '');
  });
}

/** A line that was read again for what it declares may have brought a user, channel or server too. */
function clear(state: State): void {
  for (const user of state.users.values()) state.removeUser(user);
  for (const channel of state.channels.values()) state.channels.delete(channel);
  for (const server of state.servers.values())
    if (server !== state.me && server !== state.uplink) state.removeServer(server);
  for (const ban of state.serverBans) state.serverBans.delete(ban);
}

/** Fills a state that has only been through its handshake. It emits no hook. The caller restores the server bans. */
export function restoreState(state: State, saved: SavedState): void {
  clear(state);
  required(state.uplink).bursting = false;
  for (const [sid, name, description, uplink, internal, bursting, origin] of saved.servers) {
    const server = state.addServer(required(state.servers.get(uplink)), sid, name, description, internal);
    Object.assign(server, { bursting, origin: origin ?? undefined });
  }
  const users = saved.users.map((user) => restoreUser(state, user));
  // Of two users with one nick, the one who took it last is found.
  for (const holder of saved.nickHolders.map((uid) => required(state.users.get(uid)))) {
    state.nicks.delete(holder);
    state.nicks.add(holder);
  }
  for (const channel of saved.channels) restoreChannel(state, users, channel);
  if (!saved.splitUsers && !saved.unlikeAnyUser) return;
  state.twins = new Twins(state, users);
  state.twins.remembersSplits = saved.splitUsers !== undefined;
  for (const [nick, user] of saved.splitUsers ?? []) state.twins.splitUsers.set(nick, user);
  for (const uid of saved.unlikeAnyUser ?? []) state.twins.unlike.add(required(state.users.get(uid)));
}
