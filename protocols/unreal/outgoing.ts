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
  serverOf,
  type User,
} from 'trestle-irc/protocol';
import { encodeAddress } from './addresses.ts';
import type { Hosts } from './hosts.ts';
import { BURST_SYMBOLS, LIST_SYMBOLS } from './modes.ts';
import { serverBanEncoders } from './server-bans.ts';
import { servicesEncoders } from './services.ts';

const OWN_CHANGE = { host: 'SETHOST', ident: 'SETIDENT', realname: 'SETNAME' } as const;
const FORCED_CHANGE = { host: 'CHGHOST', ident: 'CHGIDENT', realname: 'CHGNAME' } as const;

export const updateFault: Dialect['updateFault'] = (_, field, value) =>
  field === 'ident' && value.includes('~', 1) ? 'A new ident can have a tilde only at its start' : undefined;

export function encoders(link: Link, hosts: Hosts): Encoders {
  function channelMode(source: Actor, channel: Channel, changes: readonly ModeChange[]): void {
    const { name } = channel;
    // A server's line must end in a timestamp. A real one would lower that of a newer channel and yet leave it its
    // modes and ops, which no later SJOIN could then take away.
    const end = source.kind === 'server' ? [0] : [];
    for (const words of modeLines(link, [source.id, 'MODE', name, ...end], changes))
      link.send(source.id, 'MODE', [name, ...words, ...end]);
  }

  const updateClient: Encoders['updateClient'] = (user, field) => {
    if (user.internal) link.send(user.uid, OWN_CHANGE[field], [], user[field]);
    else link.send(link.me.sid, FORCED_CHANGE[field], [user.uid], user[field]);
    if (field === 'host') hosts.setVhost(user.internal ? user : link.me, user, user.host);
  };

  function userMode(source: Actor, user: User, changes: readonly ModeChange[]): void {
    if (user.internal) link.send(user.uid, 'UMODE2', formatModes(changes));
    else link.send(serverOf(source).sid, 'SVS2MODE', [user.uid, ...formatModes(changes)]);
    hosts.refreshAfterModes(source, user, changes);
    // The IRCd would generate a cloak for our client and never tell us, so the host is set again.
    if (user.internal && user.hasMode('x') && changes.some(([mode]) => mode === '+x' || mode === '-t'))
      updateClient(user, 'host');
  }

  function topic(source: Actor, { name, members, topicSetter, topicTs, topic: text }: Channel): void {
    // The IRCd takes a topic from a server, but from no client outside the channel.
    const sender = members.has(source.id) ? source : serverOf(source);
    link.send(sender.id, 'TOPIC', [name, topicSetter || nameOf(source), topicTs], text);
  }

  return {
    ...commonEncoders(link),
    ...serverBanEncoders(link),
    ...servicesEncoders(link),
    channelMode,
    userMode,
    updateClient,
    topic,
    topicBurst: topic,

    spawnClient(user) {
      const { server, uid, nick, linkTs: ts, ident, host, realhost } = user;
      const hidden = host !== realhost || user.hasMode('x');
      if (hidden) hosts.setVhost(user, user, host);
      const identity = [nick, hopsTo(server), ts, ident, realhost, uid, 0, `+${user.modes}`];
      link.send(server.sid, 'UID', [...identity, hidden ? host : '*', '*', encodeAddress(user.ip)], user.realname);
    },

    spawnServer: (server) =>
      link.send((server.uplink ?? link.me).sid, 'SID', [server.name, hopsTo(server), server.sid], server.description),

    endBurst: (server) => link.send(server.sid, 'EOS', []),

    squit: (_, server, text) => link.send((server.uplink ?? server).sid, 'SQUIT', [server.name], text),

    sjoin(server, channel, { members, modes, lists, known }) {
      const inBurst = ([mode]: ModeChange) => mode.slice(1) in LIST_SYMBOLS;
      const entries = [
        ...members.map(([status, user]) => Array.from(status, (letter) => BURST_SYMBOLS[letter]).join('') + user.uid),
        ...lists.filter(inBurst).map(([mode, mask]) => `${LIST_SYMBOLS[mode.slice(1)]}${mask}`),
      ];
      const params = [channel.ts, channel.name, ...(known || modes.length === 0 ? [] : formatModes(modes))];
      for (const group of link.batch([server.sid, 'SJOIN', ...params], entries, String))
        link.send(server.sid, 'SJOIN', params, group.join(' '));
      channelMode(server, channel, [...(known ? modes : []), ...lists.filter((change) => !inBurst(change))]);
    },

    kill: (source, target, text) => link.send(source.id, 'KILL', [target.uid], text),
    invite: (source, target, channel) => link.send(source.uid, 'INVITE', [target.uid, channel.name]),
    knock: (source, channel, text) => link.send(source.uid, 'KNOCK', [channel.name], text || undefined),
    operNotice: (source, text) =>
      link.send(serverOf(source).sid, 'SENDUMODE', ['o'], source.kind === 'user' ? `${source.nick}: ${text}` : text),
  };
}
