import { type Link, type Member, type ModeChange, type Row, row } from 'trestle-irc/protocol';
import { applyModeLock, clearModeLockIfOlder } from '../shared/timestamps.ts';
import { BURST_SYMBOLS, LIST_SYMBOLS } from './modes.ts';

const bySymbol = (symbols: Readonly<Record<string, string>>) =>
  new Map(Object.entries(symbols).map(([letter, symbol]) => [symbol, letter]));
const STATUS_LETTERS = bySymbol(BURST_SYMBOLS);
const LIST_LETTERS = bySymbol(LIST_SYMBOLS);

function memberOf(entry: string): Member {
  let status = '';
  while (STATUS_LETTERS.has(entry.charAt(status.length))) status += STATUS_LETTERS.get(entry.charAt(status.length));
  return [status, entry.slice(status.length)];
}

export function channelRows(link: Link): Record<string, Row> {
  const { events } = link;

  return {
    // The last parameter mixes members with list entries, which may start with `<time,setter>`.
    SJOIN: row('anyOrGone', 3, (source, params) => {
      const modes: ModeChange[] = link.channelModes.parse(params.slice(2, -1));
      const members: Member[] = [];
      for (const word of (params.at(-1) ?? '').split(' ')) {
        const entry = word.startsWith('<') ? word.slice(word.indexOf('>') + 1) : word;
        const list = LIST_LETTERS.get(entry.charAt(0));
        if (list) modes.push([`+${list}`, entry.slice(1)]);
        else if (entry) members.push(memberOf(entry));
      }
      const ts = link.timestamp(params[0]);
      clearModeLockIfOlder(link, source, params[1], ts);
      events.join(source, { channel: params[1], ts, modes, members });
    }),

    JOIN: row('user', 1, (user, [names]) => {
      for (const channel of names.split(',')) {
        if (channel === '0') events.part(user, user.channels, 'Left all channels');
        else events.join(user, { channel, members: [['', user.uid]] });
      }
    }),

    TOPIC: row('anyOrGone', 2, (source, [name, ...rest]) => {
      const channel = link.channel(name);
      const text = rest.at(-1) ?? '';
      if (rest.length < 3) return events.topic(source, channel, text);
      const ts = link.timestamp(rest[1] ?? '');
      // In a burst the newer topic stays. At other times services may restore an old one.
      if (source.kind === 'server' && source.bursting && channel.topic && ts <= channel.topicTs) return;
      events.topic(source, channel, text, { setter: rest[0], ts });
    }),

    MLOCK: row('anyOrGone', 2, (source, [ts, name, letters = '']) => applyModeLock(link, source, name, ts, letters)),
  };
}
