import type { ServerBan } from './server-bans.ts';
import type { State } from './state.ts';

/** A network's state as plain data. It holds addresses and channel keys: treat it as private. */
export interface StateDump {
  servers: { sid: string; name: string; description: string; uplink: string | null }[];
  users: {
    uid: string;
    nick: string;
    ts: number;
    ident: string;
    host: string;
    realhost: string;
    ip: string;
    realname: string;
    server: string;
    modes: string;
    opertype: string;
    away: string;
    servicesAccount: string;
  }[];
  channels: {
    name: string;
    ts: number;
    topic: string;
    topicSetter: string;
    topicTs: number;
    modes: Record<string, string | null>;
    lists: Record<string, string[]>;
    members: Record<string, string>;
  }[];
  serverBans: ServerBan[];
}

export function dumpState(state: State): StateDump {
  return {
    servers: Array.from(state.servers.values(), ({ sid, name, description, uplink }) => {
      return { sid, name, description, uplink: uplink?.sid ?? null };
    }),
    users: Array.from(state.users.values(), (user) => {
      const { uid, nick, ts, ident, host, realhost, ip, realname, modes, opertype, away, servicesAccount } = user;
      const server = user.server.sid;
      return { uid, nick, ts, ident, host, realhost, ip, realname, server, modes, opertype, away, servicesAccount };
    }),
    channels: Array.from(state.channels.values(), (channel) => {
      const { name, ts, topic, topicSetter, topicTs } = channel;
      const lists = [...(channel.lists?.keys() ?? [])].map((letter) => [letter, channel.list(letter)] as const);
      return {
        name,
        ts,
        topic,
        topicSetter,
        topicTs,
        modes: Object.fromEntries(channel.modes),
        lists: Object.fromEntries(lists.filter(([, masks]) => masks.length > 0)),
        members: Object.fromEntries(channel.members),
      };
    }),
    serverBans: Array.from(state.serverBans, (ban) => ({ ...ban })),
  };
}
