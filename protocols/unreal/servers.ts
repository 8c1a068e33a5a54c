import { type Link, type Row, row } from 'trestle-irc/protocol';
import type { Protoctl } from './handshake.ts';

export const IGNORED = [
  ...['NETINFO', 'SINFO', 'SMOD', 'SDESC', 'SLOG', 'SENDSNO', 'SENDUMODE', 'WALLOPS', 'GLOBOPS', 'PONG', 'RRPC'],
  ...['REPUTATION', 'SWHOIS', 'SREPLY', 'TSCTL', 'SQLINE', 'UNSQLINE', 'BATCH'],
  ...['SVSNOLAG', 'SVS2NOLAG', 'SVSSNO', 'SVS2SNO', 'SVSNOOP', 'SVSSILENCE', 'SVSWATCH'],
];

export function serverRows(link: Link, protoctl: Protoctl): Record<string, Row> {
  const { events } = link;

  return {
    SID: row('server', 4, (uplink, [name, , sid, description]) => events.server(uplink, sid, name, description)),
    EOS: row('server', 0, (server) => events.endBurst(server)),

    PING: row('any', 1, (_, [origin, target]) => {
      const server = target === undefined ? link.me : link.server(target);
      if (server.internal) link.sendKeepalive(server.sid, 'PONG', [server.name], origin);
    }),

    PROTOCTL: row('server', 1, (server, params) => {
      if (server !== link.uplink) return;
      protoctl.read(params);
      protoctl.declare();
    }),
  };
}
