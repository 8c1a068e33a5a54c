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
import { killMessage } from '../shared/kills.ts';
import type { UserMemory } from './saved.ts';
import type { ServerTokens } from './servers.ts';

/** The link says only that a user is away. This is the text that other servers show. */
const AWAY = 'Away';
const METADATA_KEYS = { host: 'host', ident: 'user', realname: 'info' } as const;

type UserEncoders = Pick<Encoders, 'spawnClient' | 'nick' | 'quit' | 'kill' | 'away' | 'userMode' | 'updateClient'>;

/** The wire knows users by nick alone. Trestle gives each a UID of its own making, which no nick can equal. */
export function users(
  link: Link,
  tokens: ServerTokens,
  memory: UserMemory,
): { rows: Record<string, Row>; encoders: UserEncoders } {
  const { events, me } = link;
  const { cloaks, formerNicks } = memory;

  function refreshHost(source: Actor, user: User): void {
    const uncloaked = user.internal ? user.host : user.realhost;
    events.update(source, user, 'host', (user.hasMode('cloak') && cloaks.get(user)) || uncloaked);
  }

  /**
   * If the uplink gives a nick of ours to someone else, our own line has not reached it yet and will be refused. So our
   * client is treated as killed.
   */
  function killOursOnCollision(source: Server, nick: string): void {
    const ours = link.findUser(nick);
    if (!ours?.internal || source.internal) return;
    events.kill(source, ours, `Killed (${source.name} (Nick collision))`);
    // If it was a nick change that collided, the uplink still has our client under the old nick.
    const former = formerNicks.get(ours);
    if (former && !link.findUser(former)) link.send(former, 'QUIT', [], 'Nick collision');
  }

  function introduce(
    source: Server,
    [nick = '', , ident = '', host = '', token = '', letters = '', realname]: readonly string[],
  ): void {
    // When a recording is replayed, our own lines arrive here too, with the client's server as their source.
    const server = source.internal ? source : tokens.theirs.get(token);
    if (realname === undefined || !server) throw new BadLineError('it lacks parameters, or names no known server');
    killOursOnCollision(server, nick);
    const modes = letters.replace('a', '');
    const user = events.user(server, {
      uid: `${++memory.serial}@${server.name}`,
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
    refreshHost(source, user);
  }

  function sendCloak(user: User): void {
    cloaks.set(user, user.host);
    link.send(me.name, 'METADATA', [user.nick, 'cloakhost'], user.host);
  }

  const rows = {
    NICK: row('any', 1, (source, params) => {
      if (source.kind === 'server') return introduce(source, params);
      killOursOnCollision(source.server, params[0]);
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
      refreshHost(source, user);
    }),

    KILL: row('anyOrGone', 1, (source, [nick, text = '']) => {
      const reason = text.replace(/^KILLed by \S+: /, '');
      events.kill(source, link.user(nick), /^Killed \(/.test(text) ? text : killMessage(source, reason));
    }),

    SVSNICK: row('any', 2, (source, [target, nick]) => link.requests.nick(source, link.user(target), nick)),
  };

  const encoders: UserEncoders = {
    // ngIRCd takes only one host for a client, so the real host is not sent.
    spawnClient(user) {
      const { server, nick, ident, host, modes, realname } = user;
      link.send(server.name, 'NICK', [nick, hopsTo(server), ident, host, tokens.of(server), `+${modes}`], realname);
      if (user.hasMode('cloak')) sendCloak(user);
    },

    nick(user, oldNick) {
      formerNicks.set(user, oldNick);
      link.send(oldNick, 'NICK', [user.nick]);
    },

    quit: (user, text) => link.send(user.nick, 'QUIT', [], text),
    kill: (source, target, text) => link.send(nameOf(source), 'KILL', [target.nick], killMessage(source, text)),
    away: (user) => link.send(user.nick, 'MODE', [user.nick], user.away ? '+a' : '-a'),

    userMode(source, user, changes) {
      if (user.internal && changes.some(([mode]) => mode === '+x')) sendCloak(user);
      link.send(user.internal ? user.nick : nameOf(source), 'MODE', [user.nick, ...formatModes(changes)]);
      refreshHost(source, user);
    },

    updateClient(user, field) {
      // A real user keeps the real host, which server bans go by.
      if (field !== 'host' || user.internal)
        link.send(me.name, 'METADATA', [user.nick, METADATA_KEYS[field]], user[field]);
      if (field !== 'host' || (user.internal && !user.hasMode('cloak'))) return;
      sendCloak(user);
      if (user.hasMode('cloak')) return;
      events.userModes(me, user, [['+x', null]]);
      link.send(me.name, 'MODE', [user.nick, '+x']);
    },
  };

  return { rows, encoders };
}
