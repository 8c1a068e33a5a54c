import { type Link, type Row, row } from 'trestle-irc/protocol';

export const IGNORED = [
  ...['SVINFO', 'XLINE', 'UNXLINE', 'RESV', 'UNRESV', 'OPER'],
  ...['WALLOPS', 'OPERWALL', 'LOCOPS', 'TRACE', 'LINKS', 'LUSERS', 'INFO', 'USERS', 'CONNECT'],
];

/** TS6 has no end-of-burst line: a server's first PING or PONG comes after all its state. */
export function serverRows(link: Link): Record<string, Row> {
  const { events, me } = link;

  return {
    SID: row('server', 4, (uplink, params) => {
      const server = events.server(uplink, params[2], params[0], params.at(-1) ?? '');
      // The PONG will mark the end of the new server's burst. A server inside another's burst needs no PING.
      if (!uplink.bursting) link.send(me.sid, 'PING', [me.name, server.sid]);
    }),

    PING: row('any', 1, (source, [origin, target]) => {
      const server = target === undefined ? me : link.server(target);
      if (!server.internal) return;
      link.sendKeepalive(server.sid, 'PONG', [server.name], target === undefined ? origin : source.id);
      if (source.kind === 'server') events.endBurst(source);
    }),

    PONG: row('server', 0, (server) => events.endBurst(server)),
  };
}
