import {
  type Actor,
  type Channel,
  commonEncoders,
  type Dialect,
  type Encoders,
  formatModes,
  hopsTo,
  type Link,
  type ModeChange,
  modeLines,
  nameOf,
  type Server,
  serverOf,
} from 'trestle-irc/protocol';

/** CHGHOST refuses a host that could be read as an address range, such as `user/1st`. SIGNON does not. */
const LOOKS_LIKE_CIDR = /\/\d[^/]*$/;

export const updateFault: Dialect['updateFault'] = (user, field, value) =>
  field === 'host' && !user.internal && LOOKS_LIKE_CIDR.test(value)
    ? 'A host cannot have a digit after its last slash'
    : undefined;

export function encoders(link: Link): Omit<Encoders, 'setServerBan' | 'removeServerBan'> {
  function symbolsOf(status: string): string {
    let symbols = '';
    for (const letter of status) symbols += link.channelModes.get(letter)?.prefix ?? '';
    return symbols;
  }

  function channelMode(source: Actor, { name, ts }: Channel, changes: readonly ModeChange[]): void {
    for (const words of modeLines(link, [source.id, 'TMODE', ts, name], changes))
      link.send(source.id, 'TMODE', [ts, name, ...words]);
  }

  function burstLists({ sid }: Server, { name, ts }: Channel, lists: readonly ModeChange[]): void {
    for (const signed of new Set(lists.map(([mode]) => mode))) {
      const params = [ts, name, signed.slice(1)];
      const masks = lists.filter(([mode]) => mode === signed).map(([, mask]) => mask);
      for (const group of link.batch([sid, 'BMASK', ...params], masks, String))
        link.send(sid, 'BMASK', params, group.join(' '));
    }
  }

  // ETB with a channel timestamp of zero is always obeyed. TOPIC needs a member, and TB loses to an older topic.
  const topic = (source: Actor, { name, topicTs, topicSetter, topic: text }: Channel) =>
    link.send(source.id, 'ETB', [0, name, topicTs, topicSetter || nameOf(source)], text);

  return {
    ...commonEncoders(link),
    channelMode,
    topic,
    topicBurst: topic,

    spawnClient({ server, uid, nick, linkTs: ts, modes, ident, host, realhost, ip, realname }) {
      const [address, hidden] = [ip === '0.0.0.0' ? '0' : ip, realhost === host ? '*' : realhost];
      const params = [nick, hopsTo(server), ts, `+${modes}`, ident, host, address, uid, hidden, '*'];
      link.send(server.sid, 'EUID', params, realname);
    },

    spawnServer: (server) =>
      link.send((server.uplink ?? link.me).sid, 'SID', [server.name, hopsTo(server), server.sid], server.description),

    squit: (_, server, text) => link.send((server.uplink ?? server).sid, 'SQUIT', [server.sid], text),

    sjoin(server, channel, { members, modes, lists, known }) {
      const { name, ts } = channel;
      const only = members.length === 1 ? members[0] : undefined;
      // A JOIN counts towards +j, which could only lock out the network's own users. An SJOIN does not count, but some
      // clients show it as a netjoin.
      if (known && only?.[0] === '' && !channel.hasMode('joinflood')) link.send(only[1].uid, 'JOIN', [ts, name, '+']);
      else {
        // The IRCd's SJOIN overlooks a flag that follows a mode with an argument.
        const flagsFirst = known ? [] : modes.toSorted(([, a], [, b]) => Number(a !== null) - Number(b !== null));
        const params = [ts, name, ...formatModes(flagsFirst)];
        const entries = members.map(([status, user]) => symbolsOf(status) + user.uid);
        for (const group of link.batch([server.sid, 'SJOIN', ...params], entries, String))
          link.send(server.sid, 'SJOIN', params, group.join(' '));
      }
      if (known && modes.length > 0) channelMode(server, channel, modes);
      if (lists.length > 0) burstLists(server, channel, lists);
    },

    kill: (source, target, text) => link.send(source.id, 'KILL', [target.uid], `${serverOf(source).name} (${text})`),
    userMode: (_, user, changes) => link.send(user.uid, 'MODE', [user.uid], formatModes(changes)[0]),
    invite: (source, target, channel) => link.send(source.uid, 'INVITE', [target.uid, channel.name, channel.ts]),
    knock: (source, channel) => link.send(source.uid, 'KNOCK', [channel.name]),

    updateClient(user, field) {
      const { uid, nick, ident, host, linkTs: ts, servicesAccount } = user;
      if (field === 'ident' || LOOKS_LIKE_CIDR.test(host))
        link.send(uid, 'SIGNON', [nick, ident, host, ts, servicesAccount || '0']);
      else link.send(link.me.sid, 'CHGHOST', [uid, host]);
    },

    operNotice: (source, text) =>
      link.send(
        serverOf(source).sid,
        'ENCAP',
        ['*', 'SNOTE', 's'],
        source.kind === 'user' ? `${source.nick}: ${text}` : text,
      ),
  };
}
