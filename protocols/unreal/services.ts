import { type Dialect, type Encoders, type Link, type Row, row, serverOf } from 'trestle-irc/protocol';
import { withoutSaslData } from '../shared/sasl.ts';

const ACCOUNT_LENGTH = 30;

export const accountFault: Dialect['accountFault'] = (account) =>
  /^\d/.test(account) || Buffer.byteLength(account) > ACCOUNT_LENGTH
    ? `An account has at most ${ACCOUNT_LENGTH} bytes, and cannot start with a digit`
    : undefined;

/** Every server gets each SASL line, which names the one that is meant. */
export const saslRow = (link: Link): Row => ({
  ...row('any', 3, (source, [target, id, type, ...params]) => {
    const broadcast = target === '*';
    if (broadcast || link.findServer(target) === link.me)
      link.sasl({ id, server: serverOf(source), broadcast }, type, params);
  }),
  redact: withoutSaslData,
});

/** The IRCd obeys the SVS commands only from a U-lined server, so all come from Trestle's own. */
export function servicesEncoders(link: Link): Partial<Encoders> {
  const { sid, name } = link.me;
  const logIn = (uid: string, account: string) => link.send(sid, 'SVSLOGIN', ['*', uid, account || '0']);

  return {
    setAccount: (_, user) => logIn(user.uid, user.servicesAccount),
    forceNick: (_, user, nick) => link.send(sid, 'SVSNICK', [user.uid, nick, link.now()]),
    forceJoin: (_, user, channel, key) => link.send(sid, 'SVSJOIN', [user.uid, channel], key),
    forcePart: (_, user, channel, text) => link.send(sid, 'SVSPART', [user.uid, channel.name], text || undefined),
    setModeLock: (_, channel) => link.send(sid, 'MLOCK', [channel.ts, channel.name], channel.mlock),

    saslMechanisms: (names) => link.send(sid, 'MD', ['client', name, 'saslmechlist'], names.join(',') || undefined),
    saslLogin: (client, account) => logIn(client.id, account),
    // The IRCd says nothing to a client that gave up, unless it is told of a failure.
    sasl: (client, type, data) =>
      link.send(sid, 'SASL', [client.server.name, client.id, type, type === 'D' && data === 'A' ? 'F' : data]),
  };
}
