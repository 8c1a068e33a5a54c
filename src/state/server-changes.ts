import { BadLineError } from '../errors.ts';
import { type ChangeContext, serverRecord } from './change-context.ts';
import type { ChannelRecord } from './channel.ts';
import { ChannelQueries } from './channel.ts';
import type { Events } from './events.ts';
import type { Membership } from './membership-table.ts';
import type { Profile } from './profile.ts';
import type { UserRecord } from './records.ts';
import type { ChannelData } from './views.ts';

/** A channel as it was before a netsplit, with the members that it lost. */
class ChannelBeforeSplit extends ChannelQueries {
  readonly name: string;
  readonly ts: number;
  readonly network: { readonly profile: Profile };

  constructor(
    private readonly channel: ChannelRecord,
    private readonly lost: ReadonlyMap<string, Membership>,
  ) {
    super();
    ({ name: this.name, ts: this.ts, network: this.network } = channel);
  }

  statusOf(uid: string): string | undefined {
    return this.lost.get(uid)?.status ?? this.channel.statusOf(uid);
  }

  setting(letter: string): string | null | undefined {
    return this.channel.setting(letter);
  }

  entries(letter: string): ReadonlyMap<string, string> | undefined {
    return this.channel.entries(letter);
  }
}

/** The memberships that a split ended, by channel and then UID. */
function lostMemberships(users: readonly UserRecord[]): Map<ChannelRecord, Map<string, Membership>> {
  const lost = new Map<ChannelRecord, Map<string, Membership>>();
  for (const user of users) {
    for (const one of user.lastMemberships?.toReversed() ?? [])
      lost.set(one.channel, (lost.get(one.channel) ?? new Map()).set(user.uid, one));
  }
  return lost;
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
      const users: UserRecord[] = [];
      for (const server of servers) {
        servers.push(...server.downlinks);
        for (const user of server.users) {
          users.push(user);
          state.removeUser(user);
        }
        state.removeServer(server);
      }
      state.twins?.noteSplit(users, now());
      // These maps are costly in a large split, so they are built only if a plugin reads them.
      const perChannel = <Value>(value: (channel: ChannelRecord, lost: Map<string, Membership>) => Value) =>
        new Map(Array.from(lostMemberships(users), ([channel, lost]) => [channel.name, value(channel, lost)]));
      let nicks: Map<string, string[]> | undefined;
      let channeldata: Map<string, ChannelData> | undefined;
      emit(source.id, 'SQUIT', {
        target: top.sid,
        name: top.name,
        uplink: top.uplink.sid,
        text,
        users: users.map((user) => user.uid),
        affected_servers: servers.map((server) => server.sid),
        serverdata: top,
        get nicks() {
          nicks ??= perChannel((_, lost) => Array.from(lost.values(), ({ user }) => user.nick));
          return nicks;
        },
        get channeldata() {
          channeldata ??= perChannel((channel, lost) => new ChannelBeforeSplit(channel, lost));
          return channeldata;
        },
        ts: now(),
      });
    },
  };
}
