import { BadLineError } from '../errors.ts';
import type { Actor, Channel, Server } from '../state/views.ts';
import { type Link, type Row, row, UNHANDLED } from './protocol.ts';

/** Replaces private text in a recording. */
export const MASKED = '***';

/** Keeps the first `count` parameters, and masks the rest. */
export const keepFirst = (params: readonly string[], count: number): string[] =>
  params.map((param, index) => (index < count ? param : MASKED));

type CommonCommand =
  | 'PRIVMSG'
  | 'NOTICE'
  | 'TAGMSG'
  | 'NUMERIC'
  | 'QUIT'
  | 'PART'
  | 'KICK'
  | 'AWAY'
  | 'INVITE'
  | 'KNOCK'
  | 'WHOIS'
  | 'VERSION'
  | 'TIME'
  | 'MOTD'
  | 'ADMIN'
  | 'STATS'
  | 'SQUIT';

/** Rows for the commands that most IRCds write alike. Spread them into `incoming`, and replace those that differ. */
export function commonRows(link: Link): Record<CommonCommand, Row> {
  const { events } = link;
  const query = (name: 'VERSION' | 'TIME' | 'MOTD' | 'ADMIN') => row('user', 0, (user) => events.query(user, name));
  const message = (command: 'PRIVMSG' | 'NOTICE'): Row => ({
    ...row('any', 2, (source, params, line) => events.message(source, command, params[0], params[1], line.tags)),
    redact: (params) => keepFirst(params, 1),
  });

  function split(source: Actor, server: Server, reason: string): void {
    if (server === link.me || server === link.uplink) link.fail(`the uplink ended the link: ${reason}`);
    else events.squit(source, server, reason);
  }

  function knownChannels(names: string): Channel[] {
    // Nearly every PART names one channel, and `split` would take 300 ns to say so.
    return (names.includes(',') ? names.split(',') : [names])
      .map((name) => link.channels.get(name))
      .filter((channel) => channel !== undefined);
  }

  return {
    PRIVMSG: message('PRIVMSG'),
    NOTICE: message('NOTICE'),
    TAGMSG: {
      ...row('any', 1, (source, [target], line) => events.message(source, 'TAGMSG', target, '', line.tags)),
      redact: (params) => keepFirst(params, 1),
    },
    // This row takes every command of three digits that has no row of its own.
    NUMERIC: {
      ...row('anyOrGone', 0, (source, [target = '', ...params], { command }) =>
        events.numeric(source, link.findUser(target), Number(command), params),
      ),
      redact: (params) => keepFirst(params, 1),
    },
    QUIT: row('user', 0, (user, [text = '']) => events.quit(user, text)),
    PART: row('user', 1, (user, [names, text = '']) => events.part(user, knownChannels(names), text)),
    KICK: row('anyOrGone', 2, (source, [channel, target, text = '']) =>
      events.kick(source, link.channel(channel), link.user(target), text),
    ),
    AWAY: row('user', 0, (user, params) => events.away(user, params.at(-1) ?? '')),
    INVITE: row('any', 2, (source, [target, channel]) => events.invite(source, link.user(target), channel)),
    KNOCK: {
      ...row('user', 1, (user, [channel, text = '']) => events.knock(user, channel, text)),
      redact: (params) => keepFirst(params, 1),
    },
    // The first of two parameters only routes the line.
    WHOIS: row('user', 1, (user, params) => events.whois(user, params.at(-1)?.split(',', 1)[0] ?? '')),
    VERSION: query('VERSION'),
    TIME: query('TIME'),
    MOTD: query('MOTD'),
    ADMIN: query('ADMIN'),
    STATS: row('user', 2, (user, [type, target]) =>
      events.stats(user, type, link.findUser(target)?.server ?? link.server(target)),
    ),
    SQUIT: row('anyOrGone', 1, (source, [target, reason = '']) => split(source, link.server(target), reason)),
  };
}

/** The row for `ENCAP target COMMAND ...`. A command that is not among `rows` goes to `otherwise`, or is `UNHANDLED`. */
export function encapRow(rows: Readonly<Record<string, Row>>, otherwise?: Row): Row {
  const table = new Map(Object.entries(rows));
  return {
    ...row('any', 2, (source, [, command, ...params], line) => {
      const inner = table.get(command);
      if (!inner) return otherwise ? otherwise.run(source, line.params, line) : UNHANDLED;
      const wrongSender = (inner.from === 'user' || inner.from === 'server') && inner.from !== source.kind;
      if (wrongSender || params.length < inner.minParams)
        throw new BadLineError(`the ${command} inside it is malformed`);
      return inner.run(source, params, line);
    }),
    redact(params) {
      const inner = table.get(params[1] ?? '');
      if (!inner) return otherwise?.redact?.(params) ?? keepFirst(params, 2);
      return inner.redact ? [...params.slice(0, 2), ...inner.redact(params.slice(2))] : params;
    },
  };
}
