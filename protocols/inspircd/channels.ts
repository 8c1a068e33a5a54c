import {
  type Channel,
  type Encoders,
  type Member,
  type ModeChange,
  type Row,
  row,
  serverOf,
} from 'trestle-irc/protocol';
import { acceptsTimestamp, clearModeLockIfOlder } from '../shared/timestamps.ts';
import type { InspircdLink } from './config.ts';
import type { Memberships } from './memberships.ts';
import type { PendingResyncs } from './resyncs.ts';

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

export function channelRows(
  link: InspircdLink,
  outgoing: Encoders,
  memberships: Memberships,
  resyncs: PendingResyncs,
): Record<string, Row> {
  const { events } = link;

  function hasOnlyOurClients({ members }: Channel): boolean {
    for (const uid of members.keys()) if (!link.users.get(uid)?.internal) return false;
    return true;
  }

  /** Sends our members again, because the channel had emptied on the uplink and was destroyed there. */
  function resendAndScheduleResync(channel: Channel): void {
    burstOurMembers(channel);
    resyncs.schedule(channel.name);
  }

  resyncs.onDue = (name) => {
    const channel = link.channels.get(name);
    if (!channel) return;
    burstOurMembers(channel);
    link.send(link.me.sid, 'RESYNC', [channel.name]);
  };

  function burstOurMembers(channel: Channel): void {
    const members = Array.from(channel.members, ([uid, status]) => [status, link.user(uid)] as const).filter(
      ([, user]) => user.internal,
    );
    if (members.length === 0) return;
    const lists = [...link.channelModes].filter(({ kind }) => kind === 'list');
    outgoing.sjoin(link.me, channel, {
      members,
      modes: Array.from(channel.modes, ([letter, argument]) => [`+${letter}`, argument]),
      lists: lists.flatMap(({ letter }) => channel.list(letter).map((mask): ModeChange => [`+${letter}`, mask])),
      known: false,
    });
    if (channel.topic) outgoing.topicBurst(link.me, channel);
  }

  return {
    FJOIN: row('anyOrGone', 3, (source, params) => {
      const [name, channelTs] = params;
      const ts = link.timestamp(channelTs);
      const ours = link.channels.get(name);
      // The answer to a RESYNC also lists our own clients, and users we have kicked since. Both are skipped.
      const entries = (params.at(-1) ?? '')
        .split(' ')
        .map(readEntry)
        .filter(({ member, id }) => {
          const user = link.users.get(member[1]);
          return user?.internal === source.internal && !memberships.wasKicked(user, link.toLower(name), id);
        });
      // A newer timestamp outside a burst means that the uplink recreated the channel before our join arrived.
      if (ours && ours.ts > 0 && ts > ours.ts && !serverOf(source).bursting) resendAndScheduleResync(ours);
      if (!ours) resyncs.noteCreation(name);
      else if (entries.length > 0 && ts >= ours.ts && hasOnlyOurClients(ours)) resyncs.schedule(name);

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
      const channel = link.channels.get(name);
      // The channel emptied here while the join was on its way, so the uplink must send it again.
      if (!channel) return link.send(link.me.sid, 'RESYNC', [], name);
      const statusApplies = ts !== undefined && acceptsTimestamp(channel, link.timestamp(ts));
      if (!channel.members.has(user.uid)) memberships.setId(user, channel, id);
      events.join(user, { channel: name, members: [[statusApplies ? status : '', user.uid]] });
    }),

    RESYNC: row('server', 1, (_, [name]) => resendAndScheduleResync(link.channel(name))),

    KICK: row('anyOrGone', 2, (source, [name, target, ...rest]) => {
      const [channel, user] = [link.channel(name), link.user(target)];
      if (user.internal && rest.length > 1 && rest[0] !== memberships.idOf(user, channel)) return;
      memberships.forget(user, channel);
      events.kick(source, channel, user, rest.at(-1) ?? '');
    }),

    // SAKICK is only a request. The target's server carries it out, so we do for our own clients.
    SAKICK: row('any', 2, (source, [name, target, text = 'SAKICK']) => {
      const [channel, user] = [link.channel(name), link.user(target)];
      if (!user.internal || !channel.members.has(user.uid)) return;
      events.kick(source, channel, user, text);
      outgoing.kick(user.server, channel, user, text);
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
      if (!topicLoses(channel, text, ts)) events.topic(source, channel, text, { ts, setter });
      else if (!link.servers.has(line.source || source.id)) {
        // The user's own server accepted the topic despite its older time. Resending it with a later time makes the
        // other servers accept it too.
        events.topic(source, channel, text, { ts: channel.topicTs + 1, setter });
        outgoing.topicBurst(link.me, channel);
      }
    }),

    // Services set a topic regardless of timestamps. With only a channel name, the line clears the topic.
    SVSTOPIC: row('anyOrGone', 1, (source, [name, ts = '0', setter = '', text = '']) =>
      events.topic(source, link.channel(name), text, { ts: link.timestamp(ts), setter }),
    ),
  };
}
