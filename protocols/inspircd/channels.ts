import { type Channel, type Member, type ModeChange, type Row, row } from 'trestle-irc/protocol';
import { acceptsTimestamp, clearModeLockIfOlder } from '../shared/timestamps.ts';
import type { InspircdLink } from './config.ts';
import type { Memberships } from './memberships.ts';

/** Reads `ov,1HBAAAAAA:3`: status letters, UID and membership id. */
function readEntry(entry: string): { member: Member; id: string } {
  const comma = entry.indexOf(',');
  const colon = entry.indexOf(':', comma);
  return {
    member: [comma > 0 ? entry.slice(0, comma) : '', entry.slice(comma + 1, colon < 0 ? undefined : colon)],
    id: colon < 0 ? '0' : entry.slice(colon + 1),
  };
}

/** Of two topics the later wins, and of two from the same second, the one that sorts last. */
const topicLoses = (channel: Channel, text: string, ts: number) =>
  ts < channel.topicTs || (ts === channel.topicTs && text < channel.topic);

export function channelRows(link: InspircdLink, memberships: Memberships): Record<string, Row> {
  const { events } = link;

  return {
    FJOIN: row('anyOrGone', 3, (source, params) => {
      const [name, channelTs] = params;
      const ts = link.timestamp(channelTs);
      const ours = link.channels.get(name);
      // An uplink that sends a channel again also lists our own clients, and users we have kicked since. Both are skipped.
      const entries = (params.at(-1) ?? '')
        .split(' ')
        .map(readEntry)
        .filter(({ member, id }) => {
          const user = link.users.get(member[1]);
          return user?.internal === source.internal && !memberships.wasKicked(user, link.toLower(name), id);
        });
      const newcomers = entries.filter(({ member }) => !ours?.members.has(member[1]));
      const modes = link.channelModes.parse(params.slice(2, -1));
      clearModeLockIfOlder(link, source, name, ts);
      events.join(source, { channel: name, ts, modes, members: entries.map(({ member }) => member) });
      const channel = link.channels.get(name);
      for (const { member, id } of newcomers) {
        const user = link.users.get(member[1]);
        if (user && channel) memberships.setId(user, channel, id);
      }
    }),

    IJOIN: row('user', 1, (user, [name, id = '0', ts, status = '']) => {
      const before = link.findChannel(name);
      if (!before) return link.send(link.me.sid, 'RESYNC', [], name);
      const wasMember = before.members.has(user.uid);
      const statusApplies = ts !== undefined && acceptsTimestamp(before, link.timestamp(ts));
      events.join(user, { channel: name, members: [[statusApplies ? status : '', user.uid]] });
      if (!wasMember) memberships.setId(user, link.channel(name), id);
    }),

    RESYNC: row('server', 1, (_, [name]) => link.resendChannel(name)),

    KICK: row('anyOrGone', 2, (source, [name, target, ...rest]) => {
      const [channel, user] = [link.channel(name), link.user(target)];
      if (user.internal && rest.length > 1 && rest[0] !== memberships.idOf(user, channel)) return;
      memberships.forget(user, channel);
      events.kick(source, channel, user, rest.at(-1) ?? '');
    }),

    FMODE: row('anyOrGone', 3, (source, [name, channelTs, ...words], line) => {
      const channel = link.channel(name);
      const ts = link.timestamp(channelTs);
      const merge = ts === channel.ts && link.servers.has(line.source || source.id);
      // When InspIRCd merges modes, it obeys -k only if the argument sorts before the current key.
      const applies = ([mode, argument]: ModeChange) =>
        !merge || mode !== '-k' || (argument ?? '') < (channel.modeArgument('k') ?? '');
      events.channelModes(source, channel, link.channelModes.parse(words).filter(applies), { ts, merge });
    }),

    // Each entry is a mask, its setter and its time.
    LMODE: row('anyOrGone', 3, (source, [name, ts, letter, ...entries]) => {
      if (link.channelModes.get(letter)?.kind !== 'list') return;
      const changes = entries.filter((_, i) => i % 3 === 0).map((mask): ModeChange => [`+${letter}`, mask]);
      events.channelModes(source, link.channel(name), changes, { ts: link.timestamp(ts) });
    }),

    FTOPIC: row('anyOrGone', 4, (source, [name, channelTs, time, ...rest], line) => {
      const channel = link.channel(name);
      const [text = '', ts] = [rest.at(-1), link.timestamp(time)];
      const setter = rest.length > 1 ? rest[0] : undefined;
      if (!acceptsTimestamp(channel, link.timestamp(channelTs))) return;
      // A user's own server has accepted their topic, whatever its time.
      if (!topicLoses(channel, text, ts) || !link.servers.has(line.source || source.id))
        events.topic(source, channel, text, { ts, setter });
    }),

    // Services set a topic regardless of timestamps. With only a channel name, the line clears the topic.
    SVSTOPIC: row('anyOrGone', 1, (source, [name, ts = '0', setter = '', text = '']) =>
      events.topic(source, link.channel(name), text, { ts: link.timestamp(ts), setter }),
    ),
  };
}
