import type { Dialect, Encoders, Link } from 'trestle-irc/protocol';

const ACCOUNT_LENGTH = 30;

export const accountFault: Dialect['accountFault'] = (account) =>
  Buffer.byteLength(account) > ACCOUNT_LENGTH ? `An account has at most ${ACCOUNT_LENGTH} bytes` : undefined;

/** The IRCd obeys these only from a server in its service block, so all come from Trestle's own. It has no SASL. */
export function servicesEncoders(link: Link): Partial<Encoders> {
  const { sid } = link.me;
  return {
    // A nick timestamp of zero matches any, so the login holds even if it crosses a change of nick.
    setAccount: (_, user) => link.send(sid, 'SVSACCOUNT', [user.uid, 0, user.servicesAccount || '*']),
    forceNick: (_, user, nick) => link.send(sid, 'SVSNICK', [user.uid, user.ts, nick, link.now()]),
    forceJoin: (_, user, channel, key) => link.send(sid, 'SVSJOIN', [user.uid, channel], key),
    forcePart: (_, user, channel, text) => link.send(sid, 'SVSPART', [user.uid, channel.name], text || undefined),
    setModeLock: (_, { ts, name, mlock }) => link.send(sid, 'MLOCK', [ts, name, link.now()], mlock),
  };
}
