import {
  type Actor,
  BadLineError,
  type Encoders,
  type Row,
  row,
  type User,
  type UserField,
} from 'trestle-irc/protocol';
import { changeNick, removeRegisteredMode } from '../shared/nicks.ts';
import type { InspircdLink } from './config.ts';

/** The nick timestamp that marks a lost collision. */
const SAVED_TS = 100;

export function userRows(link: InspircdLink, outgoing: Encoders): Record<string, Row> {
  const { events } = link;
  const linkedAt = link.now();

  /** Only a user's own server changes the user, and then tells the others. */
  const changeRequest = (field: UserField) =>
    row('any', 2, (source, [target, value]) => {
      const user = link.user(target);
      if (!user.internal || user[field] === value) return;
      if (field !== 'realname' && !/^[^ :][^ ]*$/.test(value)) throw new BadLineError(`its ${field} is not one word`);
      events.update(source, user, field, value);
      outgoing.updateClient(user, field);
    });

  function save(source: Actor, user: User, ts?: number): void {
    events.save(source, user, ts);
    if (user.nick === user.uid) removeRegisteredMode(link, user);
  }

  // In protocol 1206, a star leaves a field as it is.
  function update(user: User, field: UserField | 'realhost', value: string | undefined): void {
    if (value && value !== '*') events.update(user, user, field, value);
  }

  return {
    UID: row('server', 10, (server, params) => {
      const [uid, ts, nick, realhost, host] = params;
      // Protocol 1206 puts the real ident before the shown one.
      const at = params[8].startsWith('+') ? 5 : 6;
      const modes = params[at + 3] ?? '';
      if (!modes.startsWith('+') || params.length < at + 5) throw new BadLineError('its user modes are missing');
      const [ident = '', ip = ''] = [params[at], params[at + 1]];
      events.user(server, {
        uid,
        nick,
        ts: link.timestamp(ts),
        ident,
        host,
        realhost,
        ip,
        modes,
        realname: params.at(-1) ?? '',
      });
    }),

    NICK: row('user', 1, (user, [nick, ts]) => {
      const time = ts === undefined ? link.now() : link.timestamp(ts);
      if (nick === user.uid && time === SAVED_TS) save(user, user);
      else changeNick(link, user, nick, time);
    }),

    SAVE: row('anyOrGone', 2, (source, [target, ts]) => save(source, link.user(target), link.timestamp(ts))),

    KILL: row('anyOrGone', 1, (source, [target, text = '']) => events.kill(source, link.user(target), text)),

    ACCEPT: row('user', 1, (user, [targets]) => {
      for (const target of targets.split(',')) {
        const client = link.findUser(target.replace(/^[+-]/, ''));
        if (client?.internal) events.accept(user, client, !target.startsWith('-'));
      }
    }),

    OPERTYPE: row('user', 1, (user, [type]) => events.oper(user, type.replaceAll('_', ' '))),

    MODE: {
      ...row('anyOrGone', 2, (source, [target, ...words]) => {
        if (link.isChannel(target)) events.channelModes(source, link.channel(target), link.channelModes.parse(words));
        else events.userModes(source, link.user(target), link.userModes.parse(words));
      }),
      // When a client of ours stops being an oper, the uplink removes its oper-only modes, in that client's name.
      echo(source, [target, ...words]) {
        if (source.kind === 'user' && source.uid === target && !source.isOper)
          events.userModes(source, source, link.userModes.parse(words));
      },
    },

    FHOST: row('user', 1, (user, [host, realhost]) => {
      update(user, 'realhost', realhost);
      update(user, 'host', host);
    }),
    FRHOST: row('user', 1, (user, [realhost]) => update(user, 'realhost', realhost)),
    FIDENT: row('user', 1, (user, [ident]) => update(user, 'ident', ident)),
    FNAME: row('user', 1, (user, [realname]) => events.update(user, user, 'realname', realname)),
    CHGHOST: changeRequest('host'),
    CHGIDENT: changeRequest('ident'),
    CHGNAME: changeRequest('realname'),

    // A remote WHOIS arrives as IDLE. If we answer with the idle time, the IRCd writes the reply itself, without
    // plugins' lines.
    IDLE: row('user', 1, (asker, [target, ...answer]) => {
      const user = link.user(target);
      if (answer.length > 0 || !user.internal) return;
      if (link.config.force_whois_extensions) events.whois(asker, user.uid);
      else link.send(user.uid, 'IDLE', [asker.uid, linkedAt, 0]);
    }),
  };
}
