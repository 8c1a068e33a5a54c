import { isIP } from 'node:net';
import {
  type Actor,
  BadLineError,
  type Encoders,
  formatModes,
  hopsTo,
  type Link,
  type ModeChange,
  nameOf,
  type Row,
  row,
  type Server,
  type User,
} from 'trestle-irc/protocol';
import type { Tokens } from './servers.ts';

/** The link says only that a user is away. This is the text that other servers show. */
const AWAY = 'Away';
const METADATA_KEYS = { host: 'host', ident: 'user', realname: 'info' } as const;

type UserEncoders = Pick<Encoders, 'spawnClient' | 'nick' | 'quit' | 'kill' | 'away' | 'userMode' | 'updateClient'>;

/** The wire knows users by nick alone. Trestle gives each a UID of its own making, which no nick can equal. */
export function users(link: Link, tokens: Tokens): { rows: Record<string, Row>; encoders: UserEncoders } {
  const { events, me } = link;
  /** The host that a user shows while +x is set. */
  const cloaks = new WeakMap<User, string>();
  const formerNicks = new WeakMap<User, string>();
  let serial = 0;

  function showHost(source: Actor, user: User): void {
    const bare = user.internal ? user.host : user.realhost;
    events.update(source, user, 'host', (user.hasMode('cloak') && cloaks.get(user)) || bare);
  }

  /** The uplink gives out a nick of ours only if our line for it is still on its way, and will refuse that line. */
  function yieldNick(source: Server, nick: string): void {
    const ours = link.findUser(nick);
    if (!ours?.internal || source.internal) return;
    events.kill(source, ours, `Killed (${source.name} (Nick collision))`);
    // A client whose change of nick is refused stays there under the old one.
    const former = formerNicks.get(ours);
    if (former && !link.findUser(former)) link.send(former, 'QUIT', [], 'Nick collision');
  }

  function introduce(
    source: Server,
    [nick = '', , ident = '', host = '', token = '', letters = '', realname]: readonly string[],
  ): void {
    // A replay passes our own lines too, each of which comes from the client's server.
    const server = source.internal ? source : tokens.theirs.get(token);
    if (realname === undefined || !server) throw new BadLineError('it lacks parameters, or names no known server');
    yieldNick(server, nick);
    const modes = letters.replace('a', '');
    const user = events.user(server, {
      uid: `${++serial}@${server.name}`,
      nick,
      ts: link.now(),
      ident,
      host,
      realhost: host,
      ip: isIP(host) ? host : '0.0.0.0',
      realname,
      modes,
      opertype: modes.includes('o') ? 'IRC Operator' : '',
    });
    if (modes !== letters) events.away(user, AWAY);
  }

  function userModes(source: Actor, user: User, changes: readonly ModeChange[]): void {
    const away = changes.findLast(([mode]) => mode.endsWith('a'));
    if (away) events.away(user, away[0] === '+a' ? AWAY : '');
    events.userModes(
      source,
      user,
      changes.filter(([mode]) => !mode.endsWith('a')),
    );
    showHost(source, user);
  }

  function cloak(user: User): void {
    cloaks.set(user, user.host);
    link.send(me.name, 'METADATA', [user.nick, 'cloakhost'], user.host);
  }

  const rows = {
    NICK: row('any', 1, (source, params) => {
      if (source.kind === 'server') return introduce(source, params);
      yieldNick(source.server, params[0]);
      events.nick(source, params[0], link.now());
    }),

    MODE: row('anyOrGone', 2, (source, [target, ...words]) => {
      if (link.isChannel(target)) events.channelModes(source, link.channel(target), link.channelModes.parse(words));
      else userModes(source, link.user(target), link.userModes.parse(words));
    }),

    METADATA: row('anyOrGone', 2, (source, [nick, key, value = '']) => {
      const user = link.user(nick);
      if (key === 'accountname') events.servicesLogin(user, value);
      else if (key === 'info') events.update(source, user, 'realname', value);
      else if (!value) return;
      else if (key === 'certfp') events.tls(user, value);
      else if (key === 'user') events.update(source, user, 'ident', value);
      else if (key === 'cloakhost') cloaks.set(user, value);
      else if (key === 'host') events.update(source, user, user.internal ? 'host' : 'realhost', value);
      showHost(source, user);
    }),

    KILL: row('anyOrGone', 1, (source, [nick, text = '']) => {
      const reason = text.replace(/^KILLed by \S+: /, '');
      events.kill(source, link.user(nick), /^Killed \(/.test(text) ? text : `Killed (${nameOf(source)} (${reason}))`);
    }),

    SVSNICK: row('any', 2, (source, [target, nick]) => events.svsnick(source, link.user(target), nick)),
  };

  const encoders: UserEncoders = {
    // A client has one host here, so the real one stays with Trestle.
    spawnClient(user) {
      const { server, nick, ident, host, modes, realname } = user;
      link.send(server.name, 'NICK', [nick, hopsTo(server), ident, host, tokens.of(server), `+${modes}`], realname);
      if (user.hasMode('cloak')) cloak(user);
    },

    nick(user, oldNick) {
      formerNicks.set(user, oldNick);
      link.send(oldNick, 'NICK', [user.nick]);
    },

    quit: (user, text) => link.send(user.nick, 'QUIT', [], text),
    kill: (source, target, text) =>
      link.send(nameOf(source), 'KILL', [target.nick], `Killed (${nameOf(source)} (${text}))`),
    away: (user) => link.send(user.nick, 'MODE', [user.nick], user.away ? '+a' : '-a'),

    userMode(source, user, changes) {
      if (user.internal && changes.some(([mode]) => mode === '+x')) cloak(user);
      link.send(user.internal ? user.nick : nameOf(source), 'MODE', [user.nick, ...formatModes(changes)]);
      showHost(source, user);
    },

    updateClient(user, field) {
      // A real user keeps the real host, which server bans go by.
      if (field !== 'host' || user.internal)
        link.send(me.name, 'METADATA', [user.nick, METADATA_KEYS[field]], user[field]);
      if (field !== 'host' || (user.internal && !user.hasMode('cloak'))) return;
      cloak(user);
      if (user.hasMode('cloak')) return;
      events.userModes(me, user, [['+x', null]]);
      link.send(me.name, 'MODE', [user.nick, '+x']);
    },
  };

  return { rows, encoders };
}
