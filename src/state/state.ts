import { BadLineError } from '../errors.ts';
import { isWord } from '../wire/line.ts';
import { CaseMap, foldAscii } from './casemap.ts';
import { ChannelRecord } from './channel.ts';
import { NickIndex } from './nick-index.ts';
import { type Declaration, Profile } from './profile.ts';
import { type NewUser, ServerRecord, UserRecord } from './records.ts';
import { unlinkChannel } from './user-channels.ts';

/** A name that came as a line's last parameter may be any text, and could then never be sent in the middle of one. */
export function requireWord(what: string, name: string): void {
  if (!isWord(name)) throw new BadLineError(`its ${what} is not one word`);
}

/** The tables of one link, and the few steps that keep their indexes in agreement. Each link starts a new one. */
export class State {
  profile = new Profile({});
  readonly servers = new Map<string, ServerRecord>();
  readonly users = new Map<string, UserRecord>();
  readonly channels = new CaseMap<ChannelRecord>((name) => this.profile.fold(name));
  readonly nicks = new NickIndex((nick) => this.profile.fold(nick));
  readonly serverNames = new CaseMap<ServerRecord>(foldAscii);
  readonly me: ServerRecord;
  uplink: ServerRecord | undefined;
  /** A few combinations of user modes cover a whole network, so each is sorted and stored once. */
  private readonly modeSets = new Map<string, string>();

  constructor(sid: string, name: string, description: string) {
    this.me = this.addServer(undefined, sid, name, description, true);
  }

  declare(declaration: Declaration): void {
    const profile = new Profile({ ...this.profile.declared, ...declaration });
    if (profile.fold !== this.profile.fold && this.users.size + this.channels.size > 0) {
      throw new BadLineError('the case mapping cannot change once there are users or channels');
    }
    this.profile = profile;
  }

  findUser(uidOrNick: string): UserRecord | undefined {
    return this.users.get(uidOrNick) ?? this.nicks.get(uidOrNick);
  }

  findServer(sidOrName: string): ServerRecord | undefined {
    return this.servers.get(sidOrName) ?? this.serverNames.get(sidOrName);
  }

  addServer(
    uplink: ServerRecord | undefined,
    sid: string,
    name: string,
    description: string,
    internal: boolean,
  ): ServerRecord {
    requireWord('SID', sid);
    requireWord('server name', name);
    if (this.servers.has(sid) || this.serverNames.has(name))
      throw new BadLineError(`server ${name} (${sid}) exists already`);
    const server = new ServerRecord(sid, name, description, uplink, internal, this);
    this.servers.set(sid, server);
    this.serverNames.set(name, server);
    uplink?.downlinks.add(server);
    return server;
  }

  removeServer(server: ServerRecord): void {
    this.servers.delete(server.sid);
    this.serverNames.delete(server.name);
    server.uplink?.downlinks.delete(server);
  }

  addUser(server: ServerRecord, fields: NewUser): UserRecord {
    requireWord('UID', fields.uid);
    requireWord('nick', fields.nick);
    if (this.profile.isChannel(fields.uid)) throw new BadLineError('its UID is the name of a channel');
    if (this.users.has(fields.uid) || this.servers.has(fields.uid))
      throw new BadLineError(`UID ${fields.uid} exists already`);
    const user = new UserRecord(server, fields, this.sortedModes(fields.modes));
    this.users.set(user.uid, user);
    this.nicks.add(user);
    server.users.add(user);
    return user;
  }

  /** Leaves `user.channels` as it was, for the hook that reports the departure. */
  removeUser(user: UserRecord): void {
    for (let link = user.lastJoined; link; link = link.next) {
      link.channel.members.delete(user.uid);
      this.dropIfEmpty(link.channel);
    }
    this.users.delete(user.uid);
    this.nicks.remove(user);
    user.server.users.delete(user);
  }

  rename(user: UserRecord, nick: string, ts: number): void {
    requireWord('nick', nick);
    this.nicks.remove(user);
    user.nick = nick;
    user.ts = ts;
    this.nicks.add(user);
  }

  addChannel(name: string, ts: number): ChannelRecord {
    requireWord('channel', name);
    const channel = new ChannelRecord(name, ts, this);
    this.channels.set(name, channel);
    return channel;
  }

  addMember(channel: ChannelRecord, user: UserRecord, status: string): void {
    channel.members.set(user.uid, status);
    user.lastJoined = { channel, next: user.lastJoined };
  }

  removeMember(channel: ChannelRecord, user: UserRecord): void {
    channel.members.delete(user.uid);
    unlinkChannel(user, channel);
    this.dropIfEmpty(channel);
  }

  dropIfEmpty(channel: ChannelRecord): void {
    if (channel.members.size === 0 && !channel.hasMode('permanent')) this.channels.delete(channel.name);
  }

  sortedModes(letters: string): string {
    let sorted = this.modeSets.get(letters);
    if (sorted === undefined) {
      sorted = [...new Set(letters.replaceAll('+', ''))].sort().join('');
      if (this.modeSets.size < 1024) this.modeSets.set(letters, sorted);
    }
    return sorted;
  }
}
