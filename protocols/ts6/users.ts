import { encapRow, type Link, type Row, row, type User } from 'trestle-irc/protocol';
import { killMessage, killReason } from '../shared/kills.ts';

/** TS6 sends no oper type, so it is derived from the user modes, as the IRCd's WHOIS does. */
function opertypeOf(link: Link, modes: string): string {
  // ircd-hybrid shares this code, and there +S means TLS.
  if (modes.includes('S') && link.userModes.get('S')?.name === 'servprotect') return 'Network Service';
  return modes.includes('a') ? 'Server Administrator' : 'IRC Operator';
}

const accountOf = (word: string) => (word === '*' || word === '0' ? '' : word);

export function userRows(link: Link): Record<string, Row> {
  const { events } = link;

  /** UID has neither real host nor account: they follow in ENCAP lines. */
  const introduction = (extended: boolean) =>
    row('server', extended ? 11 : 9, (server, params) => {
      const modes = params[3];
      const realhost = extended ? params[8] : '*';
      events.user(server, {
        uid: params[7],
        nick: params[0],
        ts: link.timestamp(params[2]),
        ident: params[4],
        host: params[5],
        realhost: realhost === '*' ? params[5] : realhost,
        ip: params[6] === '0' ? '0.0.0.0' : params[6],
        realname: params[params.length - 1] ?? '',
        modes,
        opertype: modes.includes('o') ? opertypeOf(link, modes) : '',
        servicesAccount: extended ? accountOf(params[9] ?? '*') : '',
        secure: modes.includes('Z'),
      });
    });

  function rename(user: User, nick: string, ts: number): void {
    // This is how a SAVE arrives through a server that does not know the command.
    if (nick === user.uid) events.save(user, user);
    else events.nick(user, nick, ts);
  }

  const CHGHOST = row('anyOrGone', 2, (source, [target, host]) =>
    events.update(source, link.user(target), 'host', host),
  );

  return {
    EUID: introduction(true),
    UID: introduction(false),
    CHGHOST,

    NICK: row('user', 1, (user, [nick, ts]) => rename(user, nick, ts === undefined ? link.now() : link.timestamp(ts))),
    SAVE: row('anyOrGone', 2, (source, [target, ts]) => events.save(source, link.user(target), link.timestamp(ts))),

    SIGNON: row('user', 5, (user, [nick, ident, host, ts, account]) => {
      rename(user, nick, link.timestamp(ts));
      events.update(user, user, 'ident', ident);
      events.update(user, user, 'host', host);
      events.servicesLogin(user, accountOf(account));
    }),

    KILL: row('anyOrGone', 1, (source, [target, text = '']) =>
      events.kill(source, link.user(target), killMessage(source, killReason(text))),
    ),

    MODE: row('anyOrGone', 2, (source, [target, ...words]) => {
      if (link.isChannel(target))
        return events.channelModes(source, link.channel(target), link.channelModes.parse(words));
      const user = link.user(target);
      const changes = link.userModes.parse(words);
      const added = changes.flatMap(([mode]) => (mode.startsWith('+') ? mode.slice(1) : [])).join('');
      if (added.includes('o')) events.oper(user, opertypeOf(link, user.modes + added));
      events.userModes(source, user, changes);
    }),

    ENCAP: encapRow({
      CHGHOST,
      REALHOST: row('user', 1, (user, [host]) => events.update(user, user, 'realhost', host)),
      LOGIN: row('user', 1, (user, [account]) => events.servicesLogin(user, accountOf(account))),
      SU: row('any', 1, (_, [target, account = '']) => events.servicesLogin(link.user(target), account)),
      CERTFP: row('user', 1, (user, [fingerprint]) => events.tls(user, fingerprint)),
      RSFNC: row('any', 4, (source, [target, nick, , oldTs]) => {
        const user = link.user(target);
        if (link.timestamp(oldTs) === user.linkTs) link.requests.nick(source, user, nick);
      }),
      GRANT: row('any', 1, (source, [target]) =>
        link.requests.refuse(source, link.user(target), 'change its oper privileges'),
      ),
    }),
  };
}
