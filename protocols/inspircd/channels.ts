import { type Channel, type Encoders, type Member, type ModeChange, type Row, row } from 'trestle-irc/protocol';
import type { InspircdLink } from './config.ts';
import type { Memberships } from './memberships.ts';

/** Reads `ov,1HBAAAAAA:3`: status letters, UID and membership id. */
function* membersOf(list: string): Iterable<Member> {
  for (const entry of list.split(' ')) {
    const comma = entry.indexOf(',');
    const colon = entry.indexOf(':', comma);
    yield [comma > 0 ? entry.slice(0, comma) : '', entry.slice(comma + 1, colon < 0 ? undefined : colon)];
  }
}

/** Of two topics the later wins, and of two from the same second, the one that sorts last. */
const losesTo = (channel: Channel, text: string, ts: number) =>
  ts < channel.topicTs || (ts === channel.topicTs && text < channel.topic);

export function channelRows(link: InspircdLink, outgoing: Encoders, memberships: Memberships): Record<string, Row> {
  const { events } = link;

  return {
    FJOIN: row('anyOrGone', 3, (source, params) => {
      const [channel, ts] = params;
      const modes = link.channelModes.parse(params.slice(2, -1));
      events.join(source, { channel, ts: link.timestamp(ts), modes, members: membersOf(params.at(-1) ?? '') });
    }),

    IJOIN: row('user', 1, (user, [name, , ts, status = '']) => {
      const channel = link.channels.get(name);
      // It emptied here while the join was on its way, so the uplink must send it again.
      if (!channel) return link.send(link.me.sid, 'RESYNC', [name]);
      const statusCounts = ts !== undefined && link.timestamp(ts) <= channel.ts;
      events.join(user, { channel: name, members: [[statusCounts ? status : '', user.uid]] });
    }),

    // It emptied there while one of our joins was on its way.
    RESYNC: row('server', 1, (_, [name]) => {
      const channel = link.channel(name);
      const lists = [...link.channelModes].filter(({ kind }) => kind === 'list');
      outgoing.sjoin(link.me, channel, {
        members: Array.from(channel.members, ([uid, status]) => [status, link.user(uid)] as const).filter(
          ([, user]) => user.internal,
        ),
        modes: Array.from(channel.modes, ([letter, argument]) => [`+${letter}`, argument]),
        lists: lists.flatMap(({ letter }) => channel.list(letter).map((mask): ModeChange => [`+${letter}`, mask])),
        known: false,
      });
      if (channel.topic) outgoing.topicBurst(link.me, channel);
    }),

    KICK: row('anyOrGone', 2, (source, [name, target, ...rest]) => {
      const [channel, user] = [link.channel(name), link.user(target)];
      const current = memberships.idOf(user, channel);
      if (rest.length < 2 || current === undefined || current === Number(rest[0]))
        events.kick(source, channel, user, rest.at(-1) ?? '');
    }),

    // An oper's request, which the target's server carries out.
    SAKICK: row('any', 2, (source, [name, target, text = 'SAKICK']) => {
      const [channel, user] = [link.channel(name), link.user(target)];
      if (!user.internal || !channel.members.has(user.uid)) return;
      events.kick(source, channel, user, text);
      outgoing.kick(user.server, channel, user, text);
    }),

    FMODE: row('anyOrGone', 3, (source, [name, age, ...words], line) => {
      const channel = link.channel(name);
      const ts = link.timestamp(age);
      const merge = ts === channel.ts && link.servers.has(line.source || source.id);
      events.channelModes(source, channel, link.channelModes.parse(words), { ts, merge });
    }),

    // Each entry is a mask, its setter and its time.
    LMODE: row('anyOrGone', 3, (source, [name, ts, letter, ...entries]) => {
      if (link.channelModes.get(letter)?.kind !== 'list') return;
      const changes = entries.filter((_, i) => i % 3 === 0).map((mask): ModeChange => [`+${letter}`, mask]);
      events.channelModes(source, link.channel(name), changes, { ts: link.timestamp(ts) });
    }),

    FTOPIC: row('anyOrGone', 4, (source, [name, age, time, ...rest]) => {
      const channel = link.channel(name);
      const [text = '', ts] = [rest.at(-1), link.timestamp(time)];
      if (link.timestamp(age) > channel.ts || losesTo(channel, text, ts)) return;
      events.topic(source, channel, text, { ts, setter: rest.length > 1 ? rest[0] : undefined });
    }),

    // From services, whatever the times. With the channel alone, it clears the topic.
    SVSTOPIC: row('anyOrGone', 1, (source, [name, ts = '0', setter = '', text = '']) =>
      events.topic(source, link.channel(name), text, { ts: link.timestamp(ts), setter }),
    ),
  };
}
