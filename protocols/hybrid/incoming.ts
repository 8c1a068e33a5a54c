import type { Ts6Family } from 'trestle-irc/dialects';
import { type Actor, type Link, type ModeChange, type Row, row, type User } from 'trestle-irc/protocol';
import { serverBanRows } from './server-bans.ts';

export const IGNORED = ['GLOBOPS', 'METADATA', 'SVSTAG', 'ETRACE', 'WHOWAS'];

/** The IRCd forwards SVSMODE unchanged, but ignores +o and the modes that describe the connection. */
const isAllowedBySvsmode = ([mode]: ModeChange) => !/^(\+o|.[SWz])$/.test(mode);

const accountOf = (word: string) => (word === '*' || word === '0' ? '' : word);

/** The rows that ircd-hybrid adds to those of TS6, or writes another way. */
export function hybridRows(link: Link, family: Ts6Family): Record<string, Row> {
  const { events, requests } = link;

  /** Makes a row for a services command, which names its target by UID and nick timestamp. Zero matches any. */
  const servicesRow = (run: (source: Actor, user: User, value: string) => void) =>
    row('anyOrGone', 3, (source, [target, time, value]) => {
      const [user, ts] = [link.user(target), link.timestamp(time)];
      if (ts === 0 || ts === user.linkTs) run(source, user, value);
    });

  return {
    ...serverBanRows(link),

    SID: row('server', 4, (uplink, [name, , sid, ...rest]) => {
      // The IRCd lets a neighbour link with a SID that is taken, and then mixes the two up.
      if (sid === link.me.sid) link.fail(`${name} has the SID ${sid} too: choose a sid that no other server has`);
      else events.server(uplink, sid, name, rest.at(-1) ?? '');
    }),
    EOB: row('server', 0, (server) => events.endBurst(server)),

    UID: row('server', 11, (server, [nick, , ts, modes, ident, host, realhost, ip, uid, account, realname]) => {
      events.user(server, {
        uid,
        nick,
        ts: link.timestamp(ts),
        ident,
        host,
        realhost,
        ip: ip === '0' ? '0.0.0.0' : ip,
        realname,
        modes,
        opertype: modes.includes('a') ? 'Server Administrator' : undefined,
        servicesAccount: accountOf(account),
        secure: modes.includes('S'),
      });
    }),

    NICK: row('user', 2, (user, [nick, ts]) => {
      const isNewName = link.toLower(nick) !== link.toLower(user.nick);
      events.nick(user, nick, link.timestamp(ts));
      // Every server takes +r away by itself, without a MODE.
      if (isNewName && user.hasMode('r')) events.userModes(user, user, [['-r', null]]);
    }),
    CERTFP: row('user', 1, (user, [fingerprint]) => events.tls(user, fingerprint)),

    SVSACCOUNT: servicesRow((_, user, account) => events.servicesLogin(user, accountOf(account))),
    SVSHOST: servicesRow((source, user, host) => events.update(source, user, 'host', host)),
    SVSMODE: servicesRow((source, user, modes) =>
      events.userModes(source, user, link.userModes.parse([modes]).filter(isAllowedBySvsmode)),
    ),
    SVSNICK: servicesRow((source, user, nick) => requests.nick(source, user, nick)),

    SVSKILL: row('anyOrGone', 2, (source, [target, time, reason = 'No reason']) => {
      const [user, ts] = [link.user(target), link.timestamp(time)];
      if (ts === 0 || ts === user.linkTs) requests.quit(source, user, reason);
    }),
    SVSPART: row('anyOrGone', 2, (source, [target, channels, text = '']) =>
      requests.part(source, link.user(target), channels, text),
    ),
    SVSJOIN: {
      ...row('any', 2, (source, [target, channels]) => requests.join(source, link.user(target), channels)),
      // The third parameter may be the channel's key.
      redact: (params) => params.slice(0, 2),
    },

    // No timestamps are compared here, because the uplink forwards only the topics that it has accepted.
    TBURST: row('anyOrGone', 5, (source, [, name, time, setter, text]) =>
      events.topic(source, link.channel(name), text, { setter, ts: link.timestamp(time) }),
    ),

    // The third parameter, which TS6 lacks, is the time of the lock.
    MLOCK: row('anyOrGone', 3, (source, [ts, name, , letters = ''], line) =>
      family.incoming.MLOCK?.run(source, [ts, name, letters], line),
    ),
  };
}
