import { BadLineError } from '../errors.ts';
import { type ChangeContext, serverRecord } from './change-context.ts';
import type { ChannelRecord } from './channel.ts';
import { ChannelQueries } from './channel.ts';
import type { Events } from './events.ts';
import type { Profile } from './profile.ts';
import type { UserRecord } from './records.ts';
import type { ChannelData } from './views.ts';

/** A channel with the members that a split took put back. */
class ChannelBeforeSplit extends ChannelQueries {
  readonly name: string;
  readonly ts: number;
  readonly network: { readonly profile: Profile };

  constructor(
    private readonly channel: ChannelRecord,
    private readonly lostStatus: (uid: string) => string | undefined,
  ) {
    super();
    ({ name: this.name, ts: this.ts, network: this.network } = channel);
  }

  statusOf(uid: string): string | undefined {
    return this.lostStatus(uid) ?? this.channel.statusOf(uid);
  }

  setting(letter: string): string | null | undefined {
    return this.channel.setting(letter);
  }

  entries(letter: string): ReadonlyMap<string, string> | undefined {
    return this.channel.entries(letter);
  }
}

/** Who left which channel in a split. The tables are built only if a plugin asks. */
class SplitLosses {
  readonly users: UserRecord[] = [];
  private readonly statuses: [uid: string, channel: ChannelRecord, status: string][] = [];
  private statusIndex: Map<string, string> | undefined;
  private members: Map<ChannelRecord, Map<string, UserRecord>> | undefined;

  add(user: UserRecord): void {
    this.users.push(user);
    for (let link = user.lastJoined; link; link = link.next) {
      const status = link.channel.members.get(user.uid);
      if (status) this.statuses.push([user.uid, link.channel, status]);
    }
  }

  perChannel<Value>(value: (channel: ChannelRecord, left: Map<string, UserRecord>) => Value): Map<string, Value> {
    if (!this.members) {
      this.members = new Map();
      for (const user of this.users) {
        for (const channel of user.channels) {
          this.members.set(channel, (this.members.get(channel) ?? new Map()).set(user.uid, user));
        }
      }
    }
    return new Map(Array.from(this.members, ([channel, left]) => [channel.name, value(channel, left)]));
  }

  before(channel: ChannelRecord, left: Map<string, UserRecord>): ChannelData {
    this.statusIndex ??= new Map(this.statuses.map(([uid, { name }, status]) => [`${uid} ${name}`, status]));
    return new ChannelBeforeSplit(channel, (uid) =>
      left.has(uid) ? (this.statusIndex?.get(`${uid} ${channel.name}`) ?? '') : undefined,
    );
  }
}

export function serverChanges({ state, emit, now }: ChangeContext): Pick<Events, 'server' | 'endBurst' | 'squit'> {
  return {
    server(uplink, sid, name, description) {
      const internal = uplink.internal && state.uplink !== undefined;
      const server = state.addServer(serverRecord(state, uplink), sid, name, description, internal);
      state.uplink ??= server;
      emit(uplink.sid, 'SERVER', { sid, name, text: description, ts: now() });
      return server;
    },

    endBurst(view) {
      const server = serverRecord(state, view);
      if (!server.bursting) return;
      server.bursting = false;
      // Servers that came within this burst may send no end of their own.
      const behind = [...server.downlinks];
      for (const other of behind) behind.push(...other.downlinks);
      for (const ended of [server, ...behind.filter((other) => other.bursting)]) {
        ended.bursting = false;
        emit(ended.sid, 'ENDBURST', { ts: now() });
      }
    },

    squit(source, view, text) {
      const top = serverRecord(state, view);
      if (!top.uplink || top === state.uplink) throw new BadLineError('the link itself cannot be split off');
      const servers = [top];
      const losses = new SplitLosses();
      for (const server of servers) {
        servers.push(...server.downlinks);
        for (const user of server.users) {
          losses.add(user);
          state.removeUser(user);
        }
        state.removeServer(server);
      }
      let nicks: Map<string, string[]> | undefined;
      let channeldata: Map<string, ChannelData> | undefined;
      emit(source.id, 'SQUIT', {
        target: top.sid,
        name: top.name,
        uplink: top.uplink.sid,
        text,
        users: losses.users.map((user) => user.uid),
        affected_servers: servers.map((server) => server.sid),
        serverdata: top,
        get nicks() {
          nicks ??= losses.perChannel((_, left) => Array.from(left.values(), (user) => user.nick));
          return nicks;
        },
        get channeldata() {
          channeldata ??= losses.perChannel((channel, left) => losses.before(channel, left));
          return channeldata;
        },
        ts: now(),
      });
    },
  };
}
