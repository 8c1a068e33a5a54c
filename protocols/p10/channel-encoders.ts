import {
  type Actor,
  type Burst,
  type Channel,
  type ChannelData,
  type Encoders,
  formatModes,
  type ModeChange,
  modeLines,
  type Server,
  serverOf,
} from 'trestle-irc/protocol';
import type { P10Link } from './config.ts';
import { numericOf, numericOfUid } from './numerics.ts';
import { tokenSender } from './wire.ts';

type ChannelEncoders = Pick<Encoders, 'sjoin' | 'channelMode' | 'part' | 'kick' | 'topic' | 'topicBurst' | 'invite'>;

/** The IRCd undoes modes and kicks from a client who is not an op, so those are sent from the client's server. */
const opOrServer = (source: Actor, channel: ChannelData): Actor =>
  source.kind === 'user' && channel.hasRank(source.uid, 'op') ? source : serverOf(source);

export function channelEncoders(link: P10Link): ChannelEncoders {
  const send = tokenSender(link);
  const kindOf = (mode: string) => link.channelModes.get(mode.slice(1))?.kind;

  /** ircu drops a mask if a wider one was on the list at the start of the line, even if that line has removed it. */
  function splitAfterRemovals(changes: readonly ModeChange[]): ModeChange[][] {
    const groups: ModeChange[][] = [[]];
    let hasRemoval = false;
    for (const change of changes) {
      if (kindOf(change[0]) === 'list') {
        const adding = change[0].startsWith('+');
        if (adding && hasRemoval) groups.push([]);
        hasRemoval = !adding;
      }
      groups.at(-1)?.push(change);
    }
    return groups;
  }

  function sendModes(source: Actor, channel: Channel, changes: readonly ModeChange[]): void {
    const { name, ts } = channel;
    // Of a key or a limit, the IRCd reads only the first change in a line.
    const isFinal = ([mode]: ModeChange, index: number, all: readonly ModeChange[]) =>
      ['list', 'status'].includes(kindOf(mode) ?? '') || all.findLastIndex(([other]) => other[1] === mode[1]) === index;
    const encoded = changes
      .filter(isFinal)
      .map(
        ([mode, argument]): ModeChange => [mode, kindOf(mode) === 'status' ? numericOfUid(argument ?? '') : argument],
      );
    const lines = splitAfterRemovals(encoded).flatMap((some) => modeLines(link, [source.id, 'M', name, ts], some));
    // A client that de-ops itself in one line could not send the next, so its server sends them all.
    const sender = lines.length > 1 ? opOrServer(source, channel) : source;
    for (const words of lines) send(sender, 'M', [name, ...words, ts]);
  }

  function burst(server: Server, channel: Channel, { members, modes, lists }: Burst): void {
    const { name, ts } = channel;
    const params = [name, ts, ...(modes.length > 0 ? formatModes(modes) : [])];
    // In BURST a status also applies to the members after it, so members without one go first.
    const entries = members
      .toSorted(([a], [b]) => a.length - b.length)
      .map(([status, user]) => numericOf(user) + (status && `:${status}`));
    for (const group of link.batch([server.sid, 'B', ...params], entries, String))
      send(server, 'B', [...params, group.join(',')]);
    for (const [letter, start] of Object.entries({ b: '%', e: '%~ ' })) {
      const masks = lists.filter(([mode]) => mode === `+${letter}`).map(([, mask]) => mask);
      for (const group of link.batch([server.sid, 'B', name, ts, start], masks, String))
        send(server, 'B', [name, ts], start + group.join(' '));
    }
  }

  function topic(source: Actor, { name, ts, topicTs, topicSetter, topic: text }: Channel): void {
    // Nefarious shows a setter after the topic, and with HOST_IN_TOPIC it needs one from a server, which has no host.
    const setter = link.config.ircd === 'nefarious' && source.kind === 'server' ? [topicSetter] : [];
    send(source, 'T', [name, ...setter, ts, topicTs], text);
  }

  return {
    topic,
    topicBurst: topic,
    channelMode: (source, channel, changes, before) => sendModes(opOrServer(source, before), channel, changes),

    sjoin(server, channel, added) {
      const { members, modes, lists, known, resent } = added;
      const [status, first] = members[0] ?? [];
      const isNew = !known && !resent && channel.members.size === members.length;
      const isPlain = members.length === 1 && !status && modes.length + lists.length === 0 && (known || isNew);
      // The IRCd keeps an empty channel for a while, with its old timestamp. JOIN replaces that timestamp, but BURST
      // would lose to it.
      if (first && (isNew || isPlain)) send(first, 'J', [channel.name, channel.ts]);
      if (!isPlain) burst(server, channel, added);
      if (!known && !resent && channel.topic) link.events.topic(server, channel, '', { setter: '', ts: 0 });
    },

    part: (user, channel, text) => send(user, 'L', [channel.name], text || undefined),

    kick(source, channel, target, text) {
      const sender = target.internal ? source : opOrServer(source, channel);
      const reason = sender === source || source.kind !== 'user' ? text : `(${source.nick}) ${text}`;
      send(sender, 'K', [channel.name, numericOf(target)], reason);
      if (target.internal) send(target, 'L', [channel.name]);
    },

    invite: (source, target, channel) => send(source, 'I', [target.nick, channel.name, channel.ts]),
  };
}
