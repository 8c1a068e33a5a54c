import { type Encoders, type Link, type Row, row, serverOf } from 'trestle-irc/protocol';
import { withoutSaslData } from '../shared/sasl.ts';

/** SASL comes inside ENCAP, whose target is the IRCd's `<sasl:target>`. */
export const saslRow = (link: Link): Row => ({
  ...row('any', 3, (source, [id, , type, ...params], line) => {
    const target = line.params[0] ?? '';
    const broadcast = /[*?]/.test(target);
    if (broadcast ? link.matchText(target, link.me.name) : link.findServer(target) === link.me)
      link.sasl({ id, server: serverOf(source), broadcast }, type, params);
  }),
  redact: withoutSaslData,
});

/** InspIRCd 4 obeys the SVS commands only from a server of services, so all come from Trestle's own. */
export function servicesEncoders(link: Link): Partial<Encoders> {
  const { sid } = link.me;
  const logIn = (uid: string, account: string) => link.send(sid, 'METADATA', [uid, 'accountname'], account);

  return {
    setAccount: (_, user) => logIn(user.uid, user.servicesAccount),
    forceNick: (_, user, nick) => link.send(sid, 'SVSNICK', [user.uid, nick, link.now(), user.ts]),
    forceJoin: (_, user, channel, key) => link.send(sid, 'SVSJOIN', [user.uid, channel], key),
    forcePart: (_, user, channel, text) => link.send(sid, 'SVSPART', [user.uid, channel.name], text || undefined),
    setModeLock: (_, { name, ts, mlock }) => link.send(sid, 'METADATA', [name, ts, 'mlock'], mlock),

    saslMechanisms: (names) => link.send(sid, 'METADATA', ['*', 'saslmechlist'], names.join(',')),
    saslLogin: (client, account) => logIn(client.id, account),
    sasl(client, type, data) {
      // The IRCd has answered a client that gave up, and would take this line for the end of its next try.
      if (type !== 'D' || data !== 'A')
        link.send(sid, 'ENCAP', [client.server.name, 'SASL', sid, client.id, type, data]);
    },
  };
}
