import { type Channel, type Member, type ModeChange, type Row, row } from 'trestle-irc/protocol';
import { acceptsTimestamp, lowerTimestamp } from '../shared/timestamps.ts';
import type { P10Link } from './config.ts';
import type { Hosts } from './hosts.ts';
import type { NewerModes } from './newer-modes.ts';
import { uidOf } from './numerics.ts';
import { changeUserModes } from './users.ts';
import { tokenSender, withNumericAt } from './wire.ts';

/**
 * Reads `A,B:v,C,D:o`, where a status also applies to the members after it. A number is an op level, which means op.
 * After an op, a number alone only raises the level, and the status stays the same.
 */
function membersOf(list: string): Member[] {
  let status = '';
  return list.split(',').map((entry) => {
    const [numeric = '', flags] = entry.split(':');
    if (flags !== undefined && !(/^\d+$/.test(flags) && status.includes('o'))) status = flags.replace(/\d+/, 'o');
    return [status, uidOf(numeric)];
  });
}

/** Reads `ban ban ~ exception`. */
function listsOf(text: string): ModeChange[] {
  const masks = text.split(' ').filter(Boolean);
  const divider = masks.includes('~') ? masks.indexOf('~') : masks.length;
  return masks.flatMap((mask, index): ModeChange[] =>
    index === divider ? [] : [[index < divider ? '+b' : '+e', mask]],
  );
}

const countArguments = (changes: readonly ModeChange[]) => changes.filter(([, argument]) => argument !== null).length;

/** +A and +U are passwords, and may stand anywhere among a line's modes. */
const hidingPasswords = (inner: Row, modesAt: number): Row => ({
  ...inner,
  redact: (params) => {
    const letters = params[modesAt] ?? '';
    if (!/^[+-].*[AU]/.test(letters)) return params;
    const last = modesAt + letters.replace(/[^AU]*$/, '').replace(/[^AUbehklLov]/g, '').length;
    return params.map((param, index) => (index > modesAt && index <= last ? '***' : param));
  },
});

export function channelRows(link: P10Link, hosts: Hosts, newerModes: NewerModes): Record<string, Row> {
  const { events } = link;

  const MODE = row('anyOrGone', 2, (source, [target, ...words]) => {
    if (!link.isChannel(target)) return changeUserModes(link, hosts, source, link.user(target), words);
    const channel = link.channel(target);
    const changes = link.channelModes.parse(words).map(([mode, argument]): ModeChange => {
      const isStatus = link.channelModes.get(mode.slice(1))?.kind === 'status';
      return [mode, isStatus ? uidOf(argument?.split(':', 1)[0] ?? '') : argument];
    });
    const time = words[1 + countArguments(changes)] ?? '';
    if (/^\d{9,}$/.test(time)) lowerTimestamp(link, source, channel, link.timestamp(time));
    events.channelModes(source, channel, changes);
  });

  function changesToClear(channel: Channel, letter: string): ModeChange[] {
    const kind = link.channelModes.get(letter)?.kind;
    if (kind === 'list') return channel.list(letter).map((mask) => [`-${letter}`, mask]);
    if (kind === 'status') return Array.from(channel.members.keys(), (uid) => [`-${letter}`, uid]);
    return [[`-${letter}`, null]];
  }

  /**
   * Makes a row for a notice to a channel's ops, halfops or voices. The text arrives with the status symbol before it.
   */
  const statusNoticeRow = (symbol: string): Row => ({
    ...row('any', 2, (source, [name, text], line) => {
      const bare = text.startsWith(`${symbol} `) ? text.slice(2) : text;
      events.message(source, 'NOTICE', symbol + name, bare, line.tags);
    }),
    redact: (params) => [params[0] ?? '', '***'],
  });

  const BURST = row('anyOrGone', 2, (source, [name, time, ...rest]) => {
    const ts = link.timestamp(time);
    const lists = rest.at(-1)?.startsWith('%') ? listsOf(rest.pop()?.slice(1) ?? '') : [];
    const modes = rest[0]?.startsWith('+') ? link.channelModes.parse(rest) : undefined;
    const members = rest.slice(modes ? 1 + countArguments(modes) : 0).flatMap(membersOf);
    const known = link.channels.get(name);
    if (known?.topic && ts < known.ts) events.topic(source, known, '', { setter: '', ts: 0 });
    events.join(source, { channel: name, ts, members, modes: [...(modes ?? []), ...lists] });
  });

  const withModesAt = (index: number, inner: Row) => hidingPasswords(newerModes.learningFrom(index, inner), index);

  return {
    BURST: withModesAt(2, BURST),
    MODE: withModesAt(1, MODE),
    OPMODE: withModesAt(1, MODE),

    CLEARMODE: row('anyOrGone', 2, (source, [name, letters]) => {
      const channel = link.channel(name);
      const changes = [...letters].flatMap((letter) => changesToClear(channel, letter));
      events.channelModes(source, channel, changes);
    }),

    CREATE: row('user', 2, (user, [names, time]) => {
      const ts = link.timestamp(time);
      for (const channel of names.split(',')) {
        lowerTimestamp(link, user, link.channels.get(channel), ts);
        events.join(user, { channel, ts, members: [['o', user.uid]] });
      }
    }),

    JOIN: row('user', 1, (user, [names, time = '0']) => {
      const ts = link.timestamp(time) || undefined;
      for (const channel of names.split(',')) {
        if (channel === '0') events.part(user, user.channels, 'Left all channels');
        else events.join(user, { channel, ts, members: [['', user.uid]], keepLists: true });
      }
    }),

    KICK: withNumericAt(
      1,
      row('anyOrGone', 2, (source, [name, target, text = '']) => {
        const user = link.user(target);
        // The IRCd keeps a kicked user as a hidden member until their own server confirms with a PART.
        if (user.internal) tokenSender(link)(user, 'L', [name]);
        events.kick(source, link.channel(name), user, text);
      }),
    ),

    // `#chan [[setter] channelTs topicTs] text`, or with the setter last in later versions of ircu.
    TOPIC: row('anyOrGone', 2, (source, [name, ...rest]) => {
      const channel = link.channel(name);
      const details = rest.slice(0, -1);
      const [channelTs, ts] = details.filter((word) => /^\d+$/.test(word)).map(link.timestamp);
      if (channelTs && !acceptsTimestamp(channel, channelTs)) return;
      const setter = details.find((word) => !/^\d+$/.test(word));
      events.topic(source, channel, rest.at(-1) ?? '', { ts: ts || undefined, setter });
    }),

    WALLCHOPS: statusNoticeRow('@'),
    WALLHOPS: statusNoticeRow('%'),
    WALLVOICES: statusNoticeRow('+'),
  };
}
