import {
  type Actor,
  type Channel,
  type Encoders,
  type Link,
  type Member,
  type ModeChange,
  modeLines,
  nameOf,
  type Row,
  row,
} from 'trestle-irc/protocol';

interface ChannelInfo {
  readonly name: string;
  readonly modes: readonly ModeChange[];
  readonly topic: string;
}

/** Reads `#chan +modes [[key limit] topic]`. The key and the limit have their places whether they are set or not. */
function infoOf([name = '', letters = '', ...rest]: readonly string[]): ChannelInfo {
  const [key, limit] = rest.length > 2 ? rest : [];
  const modes = Array.from(letters.slice(1)).flatMap((letter): ModeChange[] => {
    const argument = letter === 'k' ? key : letter === 'l' ? limit : null;
    return argument === undefined ? [] : [[`+${letter}`, argument]];
  });
  return { name, modes, topic: rest.at(-1) ?? '' };
}

export function channelRows(link: Link): Record<string, Row> {
  const { events } = link;
  /** CHANINFO arrives before a channel's members, so it is kept here until NJOIN creates the channel. */
  let pendingInfo: ChannelInfo | undefined;

  /** A channel takes modes only if it has none, and the same goes for the topic. */
  function mergeChannel(source: Actor, { name, modes, topic }: ChannelInfo, members: readonly Member[]): void {
    events.join(source, { channel: name, members, modes: link.channels.get(name)?.modes.size ? [] : modes });
    const channel = link.channels.get(name);
    if (channel && topic && !channel.topic) events.topic(source, channel, topic);
  }

  function memberOf(entry: string): Member[] {
    const nick = entry.replace(/^[~&@%+]+/, '');
    const symbols = entry.slice(0, entry.length - nick.length);
    const statuses = link.channelModes.statuses.filter(({ prefix = '' }) => symbols.includes(prefix));
    const user = link.findUser(nick);
    return user ? [[statuses.map(({ letter }) => letter).join(''), user.uid]] : [];
  }

  return {
    CHANINFO: {
      ...row('anyOrGone', 2, (source, params) => {
        const info = infoOf(params);
        const exists = link.channels.has(info.name) || params[1].includes('P');
        pendingInfo = exists ? undefined : info;
        if (exists) mergeChannel(source, info, []);
      }),
      redact: (params) => (params.length > 4 ? params.with(2, '***') : params),
    },

    NJOIN: row('anyOrGone', 2, (source, [name, list]) => {
      const info = pendingInfo?.name === name ? pendingInfo : { name, modes: [], topic: '' };
      pendingInfo = undefined;
      mergeChannel(source, info, list.split(',').flatMap(memberOf));
    }),

    // Status letters follow the name after a BEL.
    JOIN: row('user', 1, (user, [list]) => {
      if (list === '0') return events.part(user, user.channels, 'Left all channels');
      for (const [channel = '', status = ''] of list.split(',').map((entry) => entry.split('\x07')))
        events.join(user, { channel, members: [[status, user.uid]] });
    }),

    TOPIC: row('anyOrGone', 2, (source, [name, text]) => events.topic(source, link.channel(name), text)),
  };
}

type ChannelEncoders = Pick<Encoders, 'sjoin' | 'channelMode' | 'part' | 'kick' | 'topic' | 'topicBurst' | 'invite'>;

export function channelEncoders(link: Link): ChannelEncoders {
  function channelMode(source: Actor, { name }: Channel, changes: readonly ModeChange[]): void {
    const named = changes.map(([mode, argument]): ModeChange => {
      const isStatus = link.channelModes.get(mode.slice(1))?.kind === 'status';
      return [mode, (isStatus && link.users.get(argument ?? '')?.nick) || argument];
    });
    for (const words of modeLines(link, [nameOf(source), 'MODE', name], named))
      link.send(nameOf(source), 'MODE', [name, ...words]);
  }

  const topic = (source: Actor, channel: Channel) => link.send(nameOf(source), 'TOPIC', [channel.name], channel.topic);

  return {
    channelMode,
    topic,
    topicBurst: topic,

    sjoin(server, channel, { members, modes, lists }) {
      // Clients are shown a broken MODE for a member with two statuses, so the lower ones follow on their own.
      const entries = members.map(
        ([status, { nick }]) => (link.channelModes.get(status.charAt(0))?.prefix ?? '') + nick,
      );
      const lower = members.flatMap(([status, { uid }]) =>
        Array.from(status.slice(1), (letter): ModeChange => [`+${letter}`, uid]),
      );
      // The uplink passes the line on under its own name, which may be the longer one.
      for (const group of link.batch([server.name, link.uplink?.name ?? '', 'NJOIN', channel.name], entries, String))
        link.send(server.name, 'NJOIN', [channel.name], group.join(','));
      channelMode(server, channel, [...lower, ...modes, ...lists]);
    },

    part: (user, channel, text) => link.send(user.nick, 'PART', [channel.name], text || undefined),
    kick: (source, channel, target, text) => link.send(nameOf(source), 'KICK', [channel.name, target.nick], text),
    invite: (source, target, channel) => link.send(source.nick, 'INVITE', [target.nick, channel.name]),
  };
}
