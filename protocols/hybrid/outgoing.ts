import { type Dialect, type Encoders, formatModes, hopsTo, type Link, nameOf } from 'trestle-irc/protocol';
import { serverBanEncoders } from './server-bans.ts';
import { servicesEncoders } from './services.ts';

const LEGAL_IDENT = /^~?[A-Za-z0-9]/;

export const updateFault: Dialect['updateFault'] = (_, field, value) =>
  field === 'host' && value.startsWith('.') ? 'A host cannot start with a dot' : undefined;

/** The encoders that take the place of TS6's. The IRCd obeys SVS commands and KLINE from a server of services alone. */
export function hybridEncoders(link: Link, family: Encoders): Partial<Encoders> {
  const { me, events } = link;

  return {
    spawnClient(user) {
      // The IRCd kills a client whose ident or host starts with punctuation, even if it is legal further on.
      if (!LEGAL_IDENT.test(user.ident))
        events.update(user, user, 'ident', `u${user.ident}`.slice(0, link.limits.identLength));
      for (const field of ['host', 'realhost'] as const)
        if (user[field].startsWith('.')) events.update(user, user, field, `0${user[field].slice(1)}`);
      const { server, uid, nick, linkTs: ts, modes, ident, host, realhost, ip, realname } = user;
      const address = ip === '0.0.0.0' ? '0' : ip;
      const params = [nick, hopsTo(server), ts, `+${modes}`, ident, host, realhost, address, uid, '*'];
      link.send(server.sid, 'UID', params, realname);
    },

    spawnServer: (server) =>
      link.send((server.uplink ?? me).sid, 'SID', [server.name, hopsTo(server), server.sid, '+'], server.description),
    endBurst: (server) => link.send(server.sid, 'EOB', []),

    topic: (source, channel) => link.send(source.id, 'TOPIC', [channel.name], channel.topic),
    topicBurst: (server, { ts, name, topicTs, topicSetter, topic }) =>
      link.send(server.sid, 'TBURST', [ts, name, topicTs, topicSetter || nameOf(server)], topic),

    userMode(source, user, changes) {
      if (user.internal) family.userMode(source, user, changes);
      else link.send(me.sid, 'SVSMODE', [user.uid, 0, ...formatModes(changes)]);
    },

    updateClient: (user) => link.send(me.sid, 'SVSHOST', [user.uid, 0, user.host]),
    operNotice: (source, text) => link.send(source.id, 'GLOBOPS', [], text),
    ...serverBanEncoders(link),
    ...servicesEncoders(link),
  };
}
