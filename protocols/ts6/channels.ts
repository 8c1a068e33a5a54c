import {
  type Actor,
  BadLineError,
  type Link,
  type Member,
  type Mode,
  type ModeChange,
  type Modes,
  type Row,
  row,
} from 'trestle-irc/protocol';
import { applyModeLock, clearModeLockIfOlder } from '../shared/timestamps.ts';

const isDigit = (code: number) => code >= 0x30 && code <= 0x39;

/** Reads `@+1HBAAAAAB 1HBAAAAAC`. A UID starts with a digit, so even an unknown status symbol is passed over. */
function membersOf(list: string, { statuses }: Modes): Member[] {
  const members: Member[] = [];
  for (let at = 0; at < list.length; at++) {
    let end = list.indexOf(' ', at);
    if (end < 0) end = list.length;
    let status = '';
    for (; at < end && !isDigit(list.charCodeAt(at)); at++) {
      for (const { prefix, letter } of statuses) if (prefix === list[at]) status += letter;
    }
    if (at < end) members.push([status, list.slice(at, end)]);
    at = end;
  }
  return members;
}

/** When timestamps are equal, the higher argument stays. */
export function higherArgument({ name }: Mode, ours: string, theirs: string): string {
  // Each SJOIN of a large channel repeats its modes, and the first `localeCompare` loads collation tables.
  if (ours === theirs) return ours;
  const byNumber = name === 'limit' || name === 'joinflood';
  return (byNumber ? theirs.localeCompare(ours, 'en', { numeric: true }) > 0 : theirs > ours) ? theirs : ours;
}

/** The row for a burst of one list, whose entries are `width` words long and start with the mask. */
export function listBurst(link: Link, width: number): Row {
  return row('anyOrGone', 4, (source, [ts, name, letter, entries]) => {
    if (link.channelModes.get(letter)?.kind !== 'list') return;
    const mode = `+${letter}`;
    const masks = entries
      .split(' ')
      .filter(Boolean)
      .filter((_, index) => index % width === 0);
    const changes = masks.map((mask): ModeChange => [mode, mask]);
    link.events.channelModes(source, link.channel(name), changes, { ts: link.timestamp(ts) });
  });
}

export function channelRows(link: Link): Record<string, Row> {
  const { events } = link;

  return {
    SJOIN: row('anyOrGone', 4, (source, params) => {
      const ts = link.timestamp(params[0]);
      // A server sends 0 in place of modes that lost to an older channel.
      const hasNoModes = params[2] === '0' || params[2] === '+';
      const modes = hasNoModes ? undefined : link.channelModes.parse(params.slice(2, -1));
      const members = membersOf(params[params.length - 1] ?? '', link.channelModes);
      clearModeLockIfOlder(link, source, params[1], ts);
      events.join(source, { channel: params[1], ts, modes, members });
    }),

    JOIN: row('user', 1, (user, params) => {
      const channel = params[1];
      if (channel === undefined) {
        if (params[0] !== '0') throw new BadLineError('it has no timestamp');
        return events.part(user, user.channels, 'Left all channels');
      }
      const ts = link.timestamp(params[0]);
      clearModeLockIfOlder(link, user, channel, ts);
      events.join(user, { channel, ts, members: [['', user.uid]], keepLists: true });
    }),

    TMODE: row('anyOrGone', 3, (source, params) =>
      events.channelModes(source, link.channel(params[1]), link.channelModes.parse(params.slice(2)), {
        ts: link.timestamp(params[0]),
      }),
    ),

    BMASK: listBurst(link, 1),

    MLOCK: row('anyOrGone', 2, (source, [ts, name, letters = '']) => applyModeLock(link, source, name, ts, letters)),

    TOPIC: row('anyOrGone', 2, (source, [name, ...rest]) =>
      events.topic(source, link.channel(name), rest.at(-1) ?? ''),
    ),

    // The older of two topics stays.
    TB: row('anyOrGone', 3, (source, [name, time, ...rest]) => {
      const channel = link.channel(name);
      const [text, ts] = [rest.at(-1), link.timestamp(time)];
      if (!text || text === channel.topic || (channel.topic && channel.topicTs <= ts)) return;
      events.topic(source, channel, text, { ts, setter: rest.length > 1 ? rest[0] : undefined });
    }),

    // The topic of the older channel stays, and at equal age the newer topic.
    ETB: row('anyOrGone', 5, (source, [channelTime, name, time, setter, ...rest]) => {
      const channel = link.channel(name);
      const [channelTs, ts] = [link.timestamp(channelTime), link.timestamp(time)];
      if (!channel.topic || channelTs < channel.ts || (channelTs === channel.ts && ts > channel.topicTs))
        events.topic(source, channel, rest.at(-1) ?? '', { ts, setter });
    }),
  };
}

/** Reads a message to `=#channel` as one to `@#channel`. The IRCd uses that form when +z shows it only to ops. */
export function withOpModeration(message: Row): Row {
  return {
    ...message,
    run(source, params, line) {
      const rewritten = params[0]?.startsWith('=') ? [`@${params[0].slice(1)}`, ...params.slice(1)] : params;
      message.run(source, rewritten, line);
    },
  };
}

/** The IRCd takes a message for `@#channel` only from those with a status. Under +z, others write to `=#channel`. */
export function opModeratedTarget(link: Link, source: Actor, target: string): string {
  const channel = target.startsWith('@') ? link.channels.get(target.slice(1)) : undefined;
  const lacksStatus = source.kind === 'user' && channel?.members.get(source.uid) === '';
  return lacksStatus && channel?.hasMode('opmoderated') && !source.hasMode('servprotect') ? `=${channel.name}` : target;
}
