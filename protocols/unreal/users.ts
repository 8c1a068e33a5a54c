import { type Actor, type Link, type ModeChange, type Row, row, UNHANDLED, type User } from 'trestle-irc/protocol';
import { killMessage } from '../shared/kills.ts';
import { changeNick } from '../shared/nicks.ts';
import { lowerTimestamp } from '../shared/timestamps.ts';
import { decodeAddress } from './addresses.ts';
import type { Hosts } from './hosts.ts';

/** Older services send a number instead of an account name, which counts as no account. */
const accountOf = (word: string) => (/^[*\d]/.test(word) ? '' : word);

/** The IRCd silently removes these modes when a user loses +o. */
const OPER_MODES = Array.from('HSWq', (letter): ModeChange => [`-${letter}`, null]);

/** The IRCd forwards SVSMODE unchanged, but ignores +z, -z and +t, and adds to -o. */
function svsmodeEffects(change: ModeChange): ModeChange[] {
  if (['+z', '-z', '+t'].includes(change[0])) return [];
  return change[0] === '-o' ? [change, ...OPER_MODES] : [change];
}

export function userRows(link: Link, hosts: Hosts): Record<string, Row> {
  const { events } = link;

  function setModes(source: Actor, user: User, changes: readonly ModeChange[]): void {
    events.userModes(source, user, changes);
    hosts.refreshAfterModes(source, user, changes);
  }

  // With an argument, +d sets the account. Without, it is the mode deaf.
  const servicesMode = row('anyOrGone', 2, (source, [target, letters, account]) => {
    // On a channel, the result of SVSMODE arrives as a separate MODE.
    if (link.isChannel(target)) return;
    const user = link.user(target);
    const setsAccount = account !== undefined && letters.includes('d');
    if (setsAccount) events.servicesLogin(user, accountOf(account));
    const changes = link.userModes.parse([setsAccount ? letters.replaceAll('d', '') : letters]);
    setModes(source, user, changes.filter(([mode]) => mode !== '-o' || user.isOper).flatMap(svsmodeEffects));
  });

  const kill = row('anyOrGone', 1, (source, [target, reason = '']) =>
    events.kill(source, link.user(target), killMessage(source, reason)),
  );

  const change = (field: 'ident' | 'realname') =>
    row('anyOrGone', 2, (source, [target, value]) => events.update(source, link.user(target), field, value));

  return {
    UID: row('server', 12, (server, params, line) => {
      const [nick, , ts, ident, realhost, uid, account, modes, vhost, cloak, address, realname] = params;
      const hidden = vhost !== '*' ? vhost : cloak !== '*' ? cloak : realhost;
      const user = events.user(server, {
        uid,
        nick,
        ts: link.timestamp(ts),
        ident,
        host: modes.includes('x') ? hidden : realhost,
        realhost,
        ip: decodeAddress(address),
        realname,
        modes,
        opertype:
          (modes.includes('o') && line.tags['s2s-md/operclass']) || (modes.includes('S') ? 'Network Service' : ''),
        servicesAccount: accountOf(account),
        secure: modes.includes('z'),
      });
      hosts.noteCloak(user, cloak);
      const certfp = user.secure && line.tags['s2s-md/certfp'];
      if (certfp) events.tls(user, certfp);
    }),

    NICK: row('user', 1, (user, [nick, ts]) =>
      changeNick(link, user, nick, ts === undefined ? link.now() : link.timestamp(ts)),
    ),

    KILL: kill,
    SVSKILL: kill,

    UMODE2: row('user', 1, (user, [letters]) => setModes(user, user, link.userModes.parse([letters]))),
    SVSMODE: servicesMode,
    SVS2MODE: servicesMode,

    MODE: row('anyOrGone', 2, (source, [target, ...words], line) => {
      if (!link.isChannel(target)) return setModes(source, link.user(target), link.userModes.parse(words));
      // A server ends the line with the channel's timestamp, or with a zero.
      const fromServer = line.source === '' || link.findServer(line.source) !== undefined;
      const ts = fromServer && /^\d+$/.test(words.at(-1) ?? '') ? Number(words.pop()) : 0;
      const channel = link.channel(target);
      // The IRCd applies the change whatever the timestamp, and adopts an older one.
      lowerTimestamp(link, source, channel, ts);
      events.channelModes(source, channel, link.channelModes.parse(words));
    }),

    // During SASL the user has not been introduced yet. Their UID line will carry the account.
    SVSLOGIN: row('anyOrGone', 3, (_, [, target, account]) => {
      const user = link.findUser(target);
      if (user) events.servicesLogin(user, accountOf(account));
    }),

    SETHOST: row('user', 1, (user, [host]) => hosts.setVhost(user, user, host)),
    SETIDENT: row('user', 1, (user, [ident]) => events.update(user, user, 'ident', ident)),
    SETNAME: row('user', 1, (user, [realname]) => events.update(user, user, 'realname', realname)),
    CHGHOST: row('anyOrGone', 2, (source, [target, host]) => hosts.setVhost(source, link.user(target), host)),
    CHGIDENT: change('ident'),
    CHGNAME: change('realname'),

    MD: {
      ...row('anyOrGone', 3, (_, [kind, target, key, value]) => {
        const user = kind === 'client' ? link.findUser(target) : undefined;
        if (key !== 'certfp' && key !== 'operclass') return UNHANDLED;
        if (!user || !value) return undefined;
        return key === 'certfp' ? events.tls(user, value) : events.oper(user, value);
      }),
      // Modules may keep secrets in MD, so only the values that we use are logged or recorded.
      redact: (params) => (params[2] === 'certfp' || params[2] === 'operclass' ? params : params.slice(0, 3)),
    },
  };
}
