import {
  type Actor,
  type Channel,
  commonEncoders,
  type Encoders,
  formatModes,
  type ModeChange,
  modeLines,
} from 'trestle-irc/protocol';
import { killMessage } from '../shared/kills.ts';
import type { Capab } from './capab.ts';
import { INSPIRCD_4, type InspircdLink } from './config.ts';
import type { Memberships } from './memberships.ts';
import { serverBanEncoders } from './server-bans.ts';
import { servicesEncoders } from './services.ts';

const OWN_CHANGE = { host: 'FHOST', ident: 'FIDENT', realname: 'FNAME' } as const;
const REQUESTED_CHANGE = { host: 'CHGHOST', ident: 'CHGIDENT', realname: 'CHGNAME' } as const;

export function encoders(link: InspircdLink, capab: Capab, memberships: Memberships): Encoders {
  const common = commonEncoders(link);

  function sendModes(source: Actor, { name, ts }: Channel, changes: readonly ModeChange[]): void {
    for (const words of modeLines(link, [source.id, 'FMODE', name, ts], changes))
      link.send(source.id, 'FMODE', [name, ts, ...words]);
  }

  function sendTopic(source: Actor, { name, ts, topicTs, topic }: Channel, setter: readonly string[]): void {
    // InspIRCd 4 drops an empty last parameter, so a space is sent, which looks like no topic. If we are a services
    // server, SVSTOPIC then clears it properly.
    const blank = topic === '' && capab.uplinkVersion >= INSPIRCD_4;
    link.send(source.id, 'FTOPIC', [name, ts, topicTs, ...setter], blank ? ' ' : topic);
    if (blank) link.send(link.me.sid, 'ENCAP', ['*', 'SVSTOPIC', name]);
  }

  return {
    ...common,
    ...serverBanEncoders(link),
    ...servicesEncoders(link),

    spawnClient(user) {
      const { uid, linkTs: ts, nick, realhost, host, ident, ip } = user;
      const idents = capab.version >= INSPIRCD_4 ? [ident, ident] : [ident];
      link.send(
        user.server.sid,
        'UID',
        [uid, ts, nick, realhost, host, ...idents, ip, Math.min(ts, link.now()), `+${user.modes}`],
        user.realname,
      );
      // These flags say that the connection has TLS, but no client certificate.
      if (user.secure) link.send(user.server.sid, 'METADATA', [uid, 'ssl_cert'], 'vtrsE No certificate was found');
      if (user.isOper) link.send(uid, 'OPERTYPE', [], user.opertype);
    },

    spawnServer: ({ uplink = link.me, name, sid, description }) =>
      link.send(uplink.sid, 'SERVER', [name, sid, `burst=${link.now() * 1000}`], description),

    endBurst: (server) => link.send(server.sid, 'ENDBURST', []),

    // A SQUIT must come from the server or its parent. Any other source would close the link.
    squit: (_, server, text) => link.send((server.uplink ?? server).sid, 'SQUIT', [server.sid], text),

    sjoin(server, channel, { members, modes, lists, known }) {
      const { name, ts } = channel;
      const [first, ...others] = members;
      // The first member joins with IJOIN, so that an uplink which lacks the channel asks for a RESYNC. An IJOIN
      // always counts towards +j, so it is not used when another server announces the joins to avoid that.
      const firstAlone = known && first?.[1].server === server;
      if (firstAlone) {
        const [status, user] = first;
        link.send(user.uid, 'IJOIN', [name, memberships.assign(user, channel), ...(status ? [ts, status] : [])]);
      }
      const entries = (firstAlone ? others : members).map(
        ([status, user]) => `${status},${user.uid}:${memberships.assign(user, channel)}`,
      );
      const params = [name, ts, ...formatModes(known ? [] : modes)];
      for (const group of link.batch([server.sid, 'FJOIN', ...params], entries, String))
        link.send(server.sid, 'FJOIN', params, group.join(' '));
      sendModes(server, channel, known ? [...modes, ...lists] : lists);
    },

    part(user, channel, text) {
      memberships.forget(user, channel);
      common.part(user, channel, text);
    },

    kick(source, channel, target, text) {
      const id = target.internal ? undefined : memberships.idOf(target, channel);
      memberships.forget(target, channel);
      if (id !== undefined) memberships.noteKick(target, link.toLower(channel.name), id);
      link.send(source.id, 'KICK', [channel.name, target.uid, ...(id === undefined ? [] : [id])], text);
    },

    kill: (source, target, text) => link.send(source.id, 'KILL', [target.uid], killMessage(source, text)),

    channelMode(source, channel, changes, before) {
      // InspIRCd merges a server's modes as in a burst, where only a lower argument wins, even for -k. So the old value
      // is removed first, with an argument that sorts before it.
      const withRemovalFirst = (change: ModeChange): ModeChange[] => {
        const letter = change[0].slice(1);
        const old = before.modeArgument(letter);
        if (old === undefined) return [change];
        const lower = old > '*' ? '*' : '\x01';
        const removal: ModeChange = [`-${letter}`, link.channelModes.get(letter)?.kind === 'param' ? lower : null];
        return change[0].startsWith('+') ? [removal, change] : [removal];
      };
      sendModes(source, channel, source.kind === 'server' ? changes.flatMap(withRemovalFirst) : changes);
    },

    userMode(source, target, changes) {
      const others = changes.filter(([mode]) => mode !== '+o');
      if (others.length > 0) link.send(source.id, 'MODE', [target.uid, ...formatModes(others)]);
      if (others.length < changes.length && target.isOper) link.send(target.uid, 'OPERTYPE', [], target.opertype);
    },

    askForChannel: (channel) => link.send(link.me.sid, 'RESYNC', [channel.name]),
    topic: (source, channel) => sendTopic(source, channel, []),
    topicBurst: (server, channel) => sendTopic(server, channel, [channel.topicSetter || server.name]),
    numeric: (server, code, target, params, text) =>
      link.send(server.sid, 'NUM', [server.sid, target.uid, code, ...params], text),
    invite: (source, target, channel) => link.send(source.uid, 'INVITE', [target.uid, channel.name, channel.ts]),
    knock: (source, channel, text) =>
      link.send(source.uid, 'ENCAP', ['*', 'KNOCK', channel.name], text || 'No reason given'),
    away: (user) =>
      user.away ? link.send(user.uid, 'AWAY', [link.now()], user.away) : link.send(user.uid, 'AWAY', []),

    updateClient(user, field) {
      if (!user.internal)
        link.send(link.me.sid, 'ENCAP', [user.server.sid, REQUESTED_CHANGE[field], user.uid], user[field]);
      else if (field === 'realname') link.send(user.uid, OWN_CHANGE[field], [], user.realname);
      else if (capab.version < INSPIRCD_4) link.send(user.uid, OWN_CHANGE[field], [user[field]]);
      // The second parameter is the real value. Our clients have a real host of their own, but only one ident.
      else link.send(user.uid, OWN_CHANGE[field], [user[field], field === 'ident' ? user.ident : '*']);
    },

    operNotice: (source, text) => link.send(source.id, 'SNONOTICE', [capab.hasGlobops ? 'G' : 'A'], text),
  };
}
