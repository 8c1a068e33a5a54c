import { type Actor, BadLineError, type Row, row, type Server } from 'trestle-irc/protocol';
import type { Capab } from './capab.ts';
import type { InspircdLink } from './config.ts';
import { explainError } from './handshake.ts';

export const IGNORED = [
  ...['ADDLINE', 'DELLINE', 'BURST', 'CAPAB', 'PONG', 'SINFO', 'SNONOTICE', 'NUM', 'WALLOPS'],
  ...['SVSHOLD', 'SVSJOIN', 'SVSPART', 'CBAN', 'FILTER', 'RLINE', 'SHUN', 'TBAN', 'SASL'],
];

/** `others` are the rows that may also arrive inside an ENCAP. */
export function serverRows(link: InspircdLink, capab: Capab, others: Record<string, Row>): Record<string, Row> {
  const { events } = link;
  const encapsulated = new Map(Object.entries(others));

  function split(source: Actor, server: Server, reason: string): void {
    if (server === link.me || server === link.uplink) link.fail(`the uplink ended the link: ${reason}`);
    else events.squit(source, server, reason);
  }

  function userMetadata(uid: string, key: string, value: string): void {
    if (key === 'accountname') events.servicesLogin(link.user(uid), value);
    if (key !== 'ssl_cert') return;
    // Flags, then an error if they hold E and otherwise the fingerprints.
    const [flags = '', fingerprints = ''] = value.split(' ');
    if (flags) events.tls(link.user(uid), flags.includes('E') ? '' : (fingerprints.split(',', 1)[0] ?? ''));
  }

  return {
    ERROR: row('anyOrGone', 0, (_, [text = '']) => link.fail(explainError(text))),

    PING: row('any', 1, (source, [target, ...token]) => {
      const server = link.server(target);
      if (server.internal) link.sendKeepalive(server.sid, 'PONG', [source.id], token[0]);
    }),

    SERVER: row('server', 3, (uplink, [name, sid, ...rest]) => events.server(uplink, sid, name, rest.at(-1) ?? '')),

    ENDBURST: row('server', 0, (server) => events.endBurst(server)),

    SQUIT: row('anyOrGone', 1, (source, [target, reason = '']) => split(source, link.server(target), reason)),

    // An oper's request, which the target's parent carries out.
    RSQUIT: row('any', 1, (source, [target, reason = 'No reason']) => {
      const server = link.server(target);
      if (!server.internal) return;
      split(source, server, reason);
      if (server.uplink) link.send(server.uplink.sid, 'SQUIT', [server.sid], reason);
    }),

    METADATA: row('anyOrGone', 2, (source, [target, ...rest]) => {
      const [key = '', value = ''] = link.isChannel(target) ? rest.slice(1) : rest;
      if (target === '*') {
        if (key === 'modules' && source === link.uplink) capab.changeModule(value);
      } else if (!link.isChannel(target)) userMetadata(target, key, value);
      else if (key === 'mlock') {
        const channel = link.channel(target);
        if (link.timestamp(rest[0] ?? '') <= channel.ts) events.mlock(source, channel, value);
      }
    }),

    ENCAP: row('any', 2, (source, [, command, ...params], line) => {
      const inner = encapsulated.get(command);
      if (!inner) return;
      if (
        params.length < inner.minParams ||
        (inner.from === 'user' && source.kind !== 'user') ||
        (inner.from === 'server' && source.kind !== 'server')
      ) {
        throw new BadLineError(`the ${command} inside it is malformed`);
      }
      inner.run(source, params, line);
    }),

    TIME: row('user', 0, (user) => events.query(user, 'TIME')),
    MOTD: row('user', 0, (user) => events.query(user, 'MOTD')),
    ADMIN: row('user', 0, (user) => events.query(user, 'ADMIN')),
    VERSION: row('user', 0, (user) => events.query(user, 'VERSION')),
  };
}
