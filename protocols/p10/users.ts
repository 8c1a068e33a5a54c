import {
  type Actor,
  BadLineError,
  type Dialect,
  type Encoders,
  formatModes,
  hopsTo,
  type ModeChange,
  type Row,
  row,
  type Server,
  serverOf,
  type User,
} from 'trestle-irc/protocol';
import { killMessage, killReason } from '../shared/kills.ts';
import { hasExtendedAccounts, type P10Link } from './config.ts';
import type { Hosts } from './hosts.ts';
import { decodeIp, encodeIp, numericOf, uidOf } from './numerics.ts';
import { tokenSender, withNumericAt } from './wire.ts';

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
  hosts.noteModes(hosts.sourcesOf(user), changes);
  hosts.refresh(source, user);
}

export function logIn(link: P10Link, hosts: Hosts, source: Actor, user: User, account: string): void {
  link.events.userModes(source, user, [[account ? '+r' : '-r', null]]);
  link.events.servicesLogin(user, account);
  hosts.refresh(source, user);
}

export function userRows(link: P10Link, hosts: Hosts): Record<string, Row> {
  const { events } = link;

  /** Reads `nick hops ts ident host [+modes arguments...] ip numeric realname`. */
  function introduce(server: Server, params: readonly string[]): void {
    if (params.length < 8) throw new BadLineError(`it has ${params.length} of 8 parameters`);
    const [nick = '', , ts = '', ident = '', realhost = ''] = params;
    const [ip = '', numeric = '', realname = ''] = params.slice(-3);
    const words = params.slice(5, -3);
    const changes = link.userModes.parse(words);
    const identity = { modes: words[0] ?? '', servicesAccount: accountIn(changes) ?? '' };
    const sources = hosts.noteModes({ original: realhost }, changes);
    const shown = hosts.shown(identity, sources);
    const user = events.user(server, {
      ...identity,
      uid: uidOf(numeric),
      nick,
      ts: link.timestamp(ts),
      ident: shown.ident ?? ident,
      host: shown.host,
      realhost,
      ip: decodeIp(ip),
      realname,
      opertype: identity.modes.includes('o') ? opertypeOf(identity.modes) : '',
      secure: identity.modes.includes('z'),
    });
    if (Object.keys(sources).length > 1) hosts.setSources(user, sources);
  }

  /** Makes a row for a command whose first parameter is the numeric of its target. */
  const targetedRow = (run: (source: Actor, user: User, words: readonly [string, ...string[]]) => void) =>
    withNumericAt(
      0,
      row('anyOrGone', 2, (source, [target, ...words]) => run(source, link.user(target), words)),
    );

  const extended = hasExtendedAccounts(link);
  const plainAccount = targetedRow((source, user, [account]) => logIn(link, hosts, source, user, account));
  const extendedAccount = targetedRow((source, user, [type, account = '']) =>
    logIn(link, hosts, source, user, type === 'U' ? '' : account),
  );

  return {
    NICK: row('any', 2, (source, params) => {
      if (source.kind === 'server') introduce(source, params);
      else events.nick(source, params[0], link.timestamp(params[1]));
    }),

    KILL: withNumericAt(
      0,
      row('anyOrGone', 1, (source, [target, text = '']) =>
        events.kill(source, link.user(target), killMessage(source, killReason(text))),
      ),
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

    FAKE: targetedRow((source, user, [host]) => {
      hosts.sourcesOf(user).fakehost = host;
      hosts.refresh(source, user);
    }),

    MARK: row('anyOrGone', 2, (_, [nick, type, value]) => {
      if (type === 'SSLCLIFP' && value) events.tls(link.user(nick), value);
    }),

    SVSIDENT: targetedRow((source, user, [ident]) => events.update(source, user, 'ident', ident)),
    SVSINFO: targetedRow((source, user, [realname]) => events.update(source, user, 'realname', realname)),

    // Every server applies SVSNICK at once, without waiting for a NICK from the user's own server.
    SVSNICK: targetedRow((source, user, [nick]) => {
      events.nick(user, nick, link.now());
      if (user.internal) events.svsnick(source, user, nick);
    }),

    // SVSMODE goes to every server, but only the user's own server carries it out.
    SVSMODE: targetedRow((source, user, [letters]) => {
      if (!user.internal) return;
      changeUserModes(link, hosts, source, user, [letters]);
      tokenSender(link)(user, 'M', [user.nick, letters]);
    }),
  };
}

export const updateFault =
  (hosts: Hosts): Dialect['updateFault'] =>
  (user, field) => {
    if (field === 'ident' && user.hasMode('servprotect')) return 'The ident of a service cannot change';
    return field === 'host' && hosts.sourcesOf(user).sethost ? 'A host from SETHOST cannot be replaced' : undefined;
  };

type UserEncoders = Pick<Encoders, 'spawnClient' | 'nick' | 'quit' | 'kill' | 'away' | 'userMode' | 'updateClient'>;

export function userEncoders(link: P10Link, hosts: Hosts): UserEncoders {
  const send = tokenSender(link);
  const { me } = link;

  /** Nefarious shows in WHOIS only an oper who has this privilege. */
  function sendDisplayPrivilege(user: User): void {
    if (user.isOper && link.config.ircd === 'nefarious') send(user.server, 'PRIVS', [numericOf(user), 'DISPLAY']);
  }

  function sendModes(user: User, changes: readonly ModeChange[]): void {
    if (user.internal) send(user, 'M', [user.nick, ...formatModes(changes)]);
    else send(me, 'SM', [numericOf(user), ...formatModes(changes)]);
  }

  return {
    // The real host is not sent. On Nefarious, a fake host keeps the IRCd from generating a cloak on +x.
    spawnClient(user) {
      const { server, nick, linkTs: ts, ident, host, modes, ip, realname } = user;
      const fakehost = link.userModes.get('fakehost') && host;
      hosts.setSources(user, { original: host, fakehost });
      const modeWords = fakehost ? [`+${modes}f`, fakehost] : [`+${modes}`];
      send(server, 'N', [nick, hopsTo(server), ts, ident, host, ...modeWords, encodeIp(ip), numericOf(user)], realname);
      sendDisplayPrivilege(user);
    },

    nick: (user) => send(user, 'N', [user.nick, user.linkTs]),
    quit: (user, text) => send(user, 'Q', [], text),
    kill: (source, target, text) => send(source, 'D', [numericOf(target)], `${serverOf(source).name} (${text})`),
    away: (user) => send(user, 'A', [], user.away || undefined),

    userMode(source, user, changes) {
      // The IRCd's settings decide whether it obeys -x, so it is not sent for our clients, and they keep their host.
      const sent = user.internal ? changes.filter(([mode]) => mode !== '-x') : changes;
      if (sent.length > 0) sendModes(user, sent);
      if (changes.some(([mode]) => mode === '+o')) sendDisplayPrivilege(user);
      hosts.noteModes(hosts.sourcesOf(user), changes);
      if (!user.internal || user.hasMode('cloak')) hosts.refresh(source, user);
    },

    updateClient(user, field) {
      if (field !== 'host') return send(me, field === 'ident' ? 'SID' : 'SI', [numericOf(user)], user[field]);
      if (user.internal) hosts.setSources(user, { original: user.host });
      hosts.sourcesOf(user).fakehost = user.host;
      send(me, 'FA', [numericOf(user), user.host]);
      if (user.hasMode('cloak')) return;
      link.events.userModes(me, user, [['+x', null]]);
      sendModes(user, [['+x', null]]);
    },
  };
}
