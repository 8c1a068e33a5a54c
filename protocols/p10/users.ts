import {
  type Actor,
  BadLineError,
  type Dialect,
  type Encoders,
  formatModes,
  hopsTo,
  type ModeChange,
  nameOf,
  type Row,
  row,
  type Server,
  serverOf,
  type User,
} from 'trestle-irc/protocol';
import type { P10Link } from './config.ts';
import type { Hosts } from './hosts.ts';
import { decodeIp, encodeIp, numericOf, uidOf } from './numerics.ts';
import { sayOn, withNumericAt } from './wire.ts';

const opertypeOf = (modes: string) => (modes.includes('a') ? 'Server Administrator' : 'IRC Operator');

/** The account's name may be followed by its age and more, after colons. */
const accountIn = (changes: readonly ModeChange[]) => changes.find(([mode]) => mode === '+r')?.[1]?.split(':', 1)[0];

export function changeUserModes(
  link: P10Link,
  hosts: Hosts,
  source: Actor,
  user: User,
  words: readonly string[],
): void {
  const changes = link.userModes.parse(words);
  if (changes.some(([mode]) => mode === '+o')) link.events.oper(user, opertypeOf(user.modes + words[0]));
  link.events.userModes(source, user, changes);
  link.events.servicesLogin(user, accountIn(changes) ?? user.servicesAccount);
  hosts.noteModes(hosts.of(user), changes);
  hosts.refresh(source, user);
}

export function userRows(link: P10Link, hosts: Hosts): Record<string, Row> {
  const { events, config } = link;

  /** Reads `nick hops ts ident host [+modes arguments...] ip numeric realname`. */
  function introduce(server: Server, params: readonly string[]): void {
    if (params.length < 8) throw new BadLineError(`it has ${params.length} of 8 parameters`);
    const [nick = '', , ts = '', ident = '', realhost = ''] = params;
    const [ip = '', numeric = '', realname = ''] = params.slice(-3);
    const words = params.slice(5, -3);
    const changes = link.userModes.parse(words);
    const wearer = { modes: words[0] ?? '', servicesAccount: accountIn(changes) ?? '' };
    const disguise = hosts.noteModes({ bare: realhost }, changes);
    const shown = hosts.shown(wearer, disguise);
    const user = events.user(server, {
      ...wearer,
      uid: uidOf(numeric),
      nick,
      ts: link.timestamp(ts),
      ident: shown.ident ?? ident,
      host: shown.host,
      realhost,
      ip: decodeIp(ip),
      realname,
      opertype: wearer.modes.includes('o') ? opertypeOf(wearer.modes) : '',
      secure: wearer.modes.includes('z'),
    });
    if (Object.keys(disguise).length > 1) hosts.keep(user, disguise);
  }

  /** A command whose first parameter is the numeric of its target. */
  const about = (run: (source: Actor, user: User, words: readonly [string, ...string[]]) => void) =>
    withNumericAt(
      0,
      row('anyOrGone', 2, (source, [target, ...words]) => run(source, link.user(target), words)),
    );

  function logIn(source: Actor, user: User, account: string): void {
    events.userModes(source, user, [[account ? '+r' : '-r', null]]);
    events.servicesLogin(user, account);
    hosts.refresh(source, user);
  }

  const extended = config.use_extended_accounts ?? config.ircd === 'nefarious';
  const plainAccount = about((source, user, [account]) => logIn(source, user, account));
  const extendedAccount = about((source, user, [type, account = '']) =>
    logIn(source, user, type === 'U' ? '' : account),
  );

  return {
    NICK: row('any', 2, (source, params) => {
      if (source.kind === 'server') introduce(source, params);
      else events.nick(source, params[0], link.timestamp(params[1]));
    }),

    // The text is the path that the line took, and then the reason in parentheses.
    KILL: withNumericAt(
      0,
      row('anyOrGone', 1, (source, [target, text = '']) => {
        const reason = /^\S+ \((.*)\)$/s.exec(text)?.[1] ?? text;
        events.kill(source, link.user(target), `Killed (${nameOf(source)} (${reason}))`);
      }),
    ),

    // R logs in, M renames and U logs out. The other extended types ask services to check a password.
    ACCOUNT: {
      ...row('anyOrGone', 2, (source, params, line) => {
        if (!extended) plainAccount.run(source, params, line);
        else if (/^[RMU]$/.test(params[1])) extendedAccount.run(source, params, line);
        else if (params[1].length > 1) throw new BadLineError('it is not extended: set use_extended_accounts to false');
      }),
      redact: (params) => (/^[CHS]$/.test(params[1] ?? '') && params.length > 3 ? params.slice(0, 2) : params),
    },

    FAKE: about((source, user, [host]) => {
      hosts.of(user).fakehost = host;
      hosts.refresh(source, user);
    }),

    MARK: row('anyOrGone', 2, (_, [nick, type, value]) => {
      if (type === 'SSLCLIFP' && value) events.tls(link.user(nick), value);
    }),

    SVSIDENT: about((source, user, [ident]) => events.update(source, user, 'ident', ident)),
    SVSINFO: about((source, user, [realname]) => events.update(source, user, 'realname', realname)),

    // Every server renames the user at once, without waiting for their own.
    SVSNICK: about((source, user, [nick]) => {
      events.nick(user, nick, link.now());
      if (user.internal) events.svsnick(source, user, nick);
    }),

    // These two go to every server, and are for the user's own to carry out.
    SVSMODE: about((source, user, [letters]) => {
      if (!user.internal) return;
      changeUserModes(link, hosts, source, user, [letters]);
      sayOn(link)(user, 'M', [user.nick, letters]);
    }),

    SVSQUIT: withNumericAt(
      0,
      row('anyOrGone', 1, (source, [target, reason = 'Quit']) => {
        const user = link.user(target);
        if (!user.internal) return;
        events.kill(source, user, `Killed (${nameOf(source)} (${reason}))`);
        sayOn(link)(user, 'Q', [], reason);
      }),
    ),
  };
}

export const updateFault =
  (hosts: Hosts): Dialect['updateFault'] =>
  (user, field) => {
    if (field === 'ident' && user.hasMode('servprotect')) return 'The ident of a service cannot change';
    return field === 'host' && hosts.of(user).sethost ? 'A host from SETHOST cannot be replaced' : undefined;
  };

type UserEncoders = Pick<Encoders, 'spawnClient' | 'nick' | 'quit' | 'kill' | 'away' | 'userMode' | 'updateClient'>;

export function userEncoders(link: P10Link, hosts: Hosts): UserEncoders {
  const say = sayOn(link);
  const { me } = link;

  /** Nefarious shows in WHOIS only an oper who has this privilege. */
  function showOper(user: User): void {
    if (user.isOper && link.config.ircd === 'nefarious') say(user.server, 'PRIVS', [numericOf(user), 'DISPLAY']);
  }

  function sendModes(user: User, changes: readonly ModeChange[]): void {
    if (user.internal) say(user, 'M', [user.nick, ...formatModes(changes)]);
    else say(me, 'SM', [numericOf(user), ...formatModes(changes)]);
  }

  return {
    // The real host stays with Trestle. On Nefarious, a fake host keeps +x from bringing a cloak of the IRCd's making.
    spawnClient(user) {
      const { server, nick, ts, ident, host, modes, ip, realname } = user;
      const fakehost = link.userModes.get('fakehost') && host;
      hosts.keep(user, { bare: host, fakehost });
      const modeWords = fakehost ? [`+${modes}f`, fakehost] : [`+${modes}`];
      say(server, 'N', [nick, hopsTo(server), ts, ident, host, ...modeWords, encodeIp(ip), numericOf(user)], realname);
      showOper(user);
    },

    nick: (user) => say(user, 'N', [user.nick, user.ts]),
    quit: (user, text) => say(user, 'Q', [], text),
    kill: (source, target, text) => say(source, 'D', [numericOf(target)], `${serverOf(source).name} (${text})`),
    away: (user) => say(user, 'A', [], user.away || undefined),

    userMode(source, user, changes) {
      // Whether -x counts depends on the IRCd's settings, so a client of ours keeps its host.
      const sent = user.internal ? changes.filter(([mode]) => mode !== '-x') : changes;
      if (sent.length > 0) sendModes(user, sent);
      if (changes.some(([mode]) => mode === '+o')) showOper(user);
      hosts.noteModes(hosts.of(user), changes);
      if (!user.internal || user.hasMode('cloak')) hosts.refresh(source, user);
    },

    updateClient(user, field) {
      if (field !== 'host') return say(me, field === 'ident' ? 'SID' : 'SI', [numericOf(user)], user[field]);
      if (user.internal) hosts.keep(user, { bare: user.host });
      hosts.of(user).fakehost = user.host;
      say(me, 'FA', [numericOf(user), user.host]);
      if (user.hasMode('cloak')) return;
      link.events.userModes(me, user, [['+x', null]]);
      sendModes(user, [['+x', null]]);
    },
  };
}
