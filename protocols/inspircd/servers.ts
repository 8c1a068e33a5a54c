import { nameOf, type Row, row, UNHANDLED } from 'trestle-irc/protocol';
import { applyModeLock } from '../shared/timestamps.ts';
import type { Capab } from './capab.ts';
import type { InspircdLink } from './config.ts';

export const IGNORED = [
  ...['BURST', 'CAPAB', 'PONG', 'SINFO', 'SNONOTICE', 'WALLOPS'],
  ...['CBAN', 'FILTER', 'RLINE', 'SHUN', 'TBAN'],
];

const USED_METADATA = new Set(['accountname', 'ssl_cert', 'mlock', 'modules']);

export function serverRows(link: InspircdLink, capab: Capab): Record<string, Row> {
  const { events } = link;

  function userMetadata(uid: string, key: string, value: string): void {
    if (key === 'accountname') events.servicesLogin(link.user(uid), value);
    if (key !== 'ssl_cert') return;
    // The value holds flags, and then the fingerprints, or an error message if the flags include E.
    const [flags = '', fingerprints = ''] = value.split(' ');
    if (flags) events.tls(link.user(uid), flags.includes('E') ? '' : (fingerprints.split(',', 1)[0] ?? ''));
  }

  return {
    PING: row('any', 1, (source, [target, ...token]) => {
      const server = link.server(target);
      if (server.internal) link.sendKeepalive(server.sid, 'PONG', [source.id], token[0]);
    }),

    SERVER: row('server', 3, (uplink, [name, sid, ...rest]) => events.server(uplink, sid, name, rest.at(-1) ?? '')),

    // The first parameter is the server that wrote the numeric.
    NUM: {
      ...row('anyOrGone', 3, (source, [sid, target, code, ...params]) =>
        events.numeric(link.servers.get(sid) ?? source, link.users.get(target), Number(code), params),
      ),
      redact: (params) => params.slice(0, 3),
    },

    ENDBURST: row('server', 0, (server) => events.endBurst(server)),

    // RSQUIT is only a request. The target's parent carries it out, so we do for our own servers.
    RSQUIT: row('any', 1, (source, [target, reason = 'No reason']) => {
      const server = link.server(target);
      if (!server.internal) return;
      if (!server.uplink) return link.fail(`${nameOf(source)} ended the link: ${reason}`);
      events.squit(source, server, reason);
      link.send(server.uplink.sid, 'SQUIT', [server.sid], reason);
    }),

    METADATA: {
      ...row('anyOrGone', 2, (source, [target, ...rest]) => {
        const [key = '', value = ''] = link.isChannel(target) ? rest.slice(1) : rest;
        if (!USED_METADATA.has(key)) return UNHANDLED;
        if (target === '*') {
          if (key === 'modules' && source === link.uplink) capab.changeModule(value);
        } else if (!link.isChannel(target)) userMetadata(target, key, value);
        else if (key === 'mlock') applyModeLock(link, source, target, rest[0] ?? '', value);
        return undefined;
      }),
      // Modules may keep secrets in metadata, so only the values that we use are logged or recorded.
      redact: (params) => (params.slice(1, 3).some((key) => USED_METADATA.has(key)) ? params : params.slice(0, 2)),
    },
  };
}
