import { BadLineError } from '../errors.ts';
import { isWord } from '../wire/line.ts';
import { foldAscii, foldingOf } from './casemap.ts';
import { ChannelRecord } from './channel.ts';
import { copyString } from './copy-string.ts';
import { MembershipTable } from './membership-table.ts';
import { NameTable } from './name-table.ts';
import { type Declaration, Profile } from './profile.ts';
import { type NewUser, ServerRecord, UserRecord } from './records.ts';
import { ServerBanTable } from './server-bans.ts';
import { ChannelTable, UserTable } from './tables.ts';
import type { Twins } from './twins.ts';

/** A line's last parameter may hold spaces. A name that does could never be sent back, so its line is refused. */
export function requireWord(what: string, name: string): void {
  if (!isWord(name)) throw new BadLineError(`its ${what} is not one word`);
}

/** The tables of one link, with the methods that keep their indexes in step. Each link starts a new one. */
export class State {
  profile = new Profile({});
  readonly servers = new Map<string, ServerRecord>();
  readonly users = new UserTable(this.servers);
  readonly channels = new ChannelTable(foldingOf(foldAscii));
  readonly memberships = new MembershipTable();
  /**
   * Two can hold one nick while lines cross on the link. The uplink settles that with a SAVE or a KILL; until then both
   * are kept, and the later one, who is the real user, is found.
   */
  readonly nicks = new NameTable<UserRecord>((user) => user.nick, foldingOf(foldAscii));
  readonly serverNames = new NameTable<ServerRecord>((server) => server.name, foldingOf(foldAscii));
  readonly serverBans = new ServerBanTable((mask) => this.profile.fold(mask));
  readonly me: ServerRecord;
  uplink: ServerRecord | undefined;
  twins: Twins | undefined;
  /** Is told of each member that has left a channel, in whatever way. */
  onDeparture: ((channel: ChannelRecord, user: UserRecord) => void) | undefined;
  /** A few combinations of user modes cover a whole network, so each is sorted and stored once. That saves 1.5 µs a user. */
  private readonly modeSets = new Map<string, string>();
  private serial = 0;

  constructor(sid: string, name: string, description: string) {
    this.me = this.addServer(undefined, sid, name, description, true);
  }

  declare(declaration: Declaration): void {
    const profile = new Profile({ ...this.profile.declared, ...declaration });
    if (profile.fold !== this.profile.fold && this.users.size + this.channels.size > 0) {
      throw new BadLineError('the case mapping cannot change once there are users or channels');
    }
    this.profile = profile;
    this.nicks.folding = foldingOf(profile.fold);
    this.channels.folding = this.nicks.folding;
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
    this.serverNames.add(server);
    uplink?.downlinks.add(server);
    return server;
  }

  removeServer(server: ServerRecord): void {
    this.servers.delete(server.sid);
    this.serverNames.delete(server);
    server.uplink?.downlinks.delete(server);
  }

  addUser(server: ServerRecord, fields: NewUser): UserRecord {
    requireWord('UID', fields.uid);
    requireWord('nick', fields.nick);
    if (this.profile.isChannel(fields.uid)) throw new BadLineError('its UID is the name of a channel');
    if (this.users.has(fields.uid) || this.servers.has(fields.uid))
      throw new BadLineError(`UID ${fields.uid} exists already`);
    const user = new UserRecord(this.serial++, server, fields, this.sortedModes(fields.modes));
    this.users.add(user);
    this.nicks.add(user);
    this.twins?.add(user);
    return user;
  }

  removeUser(user: UserRecord): void {
    user.lastMemberships = this.memberships.deleteUser(user);
    for (const { channel } of user.lastMemberships) this.afterDeparture(channel, user);
    this.users.delete(user);
    this.twins?.remove(user);
    this.nicks.delete(user);
  }

  rename(user: UserRecord, nick: string, ts: number): void {
    requireWord('nick', nick);
    this.nicks.delete(user);
    user.nick = copyString(nick);
    user.revision++;
    user.ts = ts;
    user.linkTs = ts;
    this.nicks.add(user);
  }

  change(user: UserRecord, field: Parameters<UserRecord['change']>[0], value: string): void {
    this.twins?.remove(user);
    user.change(field, value);
    this.twins?.add(user);
  }

  addChannel(name: string, ts: number): ChannelRecord {
    requireWord('channel', name);
    const channel = new ChannelRecord(this.serial++, copyString(name), ts, this);
    this.channels.add(channel);
    return channel;
  }

  /** Returns whether the user was a member. */
  removeMember(channel: ChannelRecord, user: UserRecord): boolean {
    if (!this.memberships.delete(channel, user)) return false;
    this.afterDeparture(channel, user);
    return true;
  }

  private afterDeparture(channel: ChannelRecord, user: UserRecord): void {
    this.dropIfEmpty(channel);
    this.onDeparture?.(channel, user);
  }

  dropIfEmpty(channel: ChannelRecord): void {
    if (channel.memberCount === 0 && !channel.hasMode('permanent')) this.channels.delete(channel);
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
