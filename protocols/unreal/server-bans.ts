import {
  BadLineError,
  type Encoders,
  type Link,
  nameOf,
  type Row,
  row,
  type ServerBanKey,
  type ServerBanMask,
  serverOf,
  UNHANDLED,
} from 'trestle-irc/protocol';

const LETTER_OF = { host: 'G', address: 'Z', nick: 'Q', hold: 'Q' } as const;

/** A soft ban (`%`) spares those who are logged in, and an extended one (`~account:`) is not on a host at all. */
const SOFT_OR_EXTENDED = /^%|^~.*:$/;

export function serverBanRows(link: Link): Record<string, Row> {
  const { events } = link;

  function keyOf(letter: string, user: string, host: string): ServerBanKey | undefined {
    if (letter === 'Q') return link.isChannel(host) ? undefined : { type: user === 'H' ? 'hold' : 'nick', mask: host };
    if (SOFT_OR_EXTENDED.test(user)) return undefined;
    if (letter === 'G') return { type: 'host', mask: `${user}@${host}` };
    return letter === 'Z' ? { type: 'address', mask: host } : undefined;
  }

  return {
    TKL: row('anyOrGone', 5, (source, [sign, letter, user, host, setter, expires = '', setAt = '', reason]) => {
      const key = keyOf(letter, user, host);
      if (!key) return UNHANDLED;
      if (sign === '-') return events.serverUnban(source, key);
      if (sign !== '+' || reason === undefined) throw new BadLineError('it neither adds nor removes a whole ban');
      const times = { setAt: link.timestamp(setAt), expires: link.timestamp(expires) };
      return events.serverBan(source, { ...key, ...times, reason, setter });
    }),
  };
}

export function serverBanEncoders(link: Link): Pick<Encoders, 'setServerBan' | 'removeServerBan'> {
  const words = ({ type, user, host }: ServerBanMask) => [LETTER_OF[type], type === 'hold' ? 'H' : user, host];
  return {
    setServerBan: (source, ban) =>
      link.send(serverOf(source).sid, 'TKL', ['+', ...words(ban), ban.setter, ban.expires, ban.setAt], ban.reason),
    removeServerBan: (source, ban) => link.send(serverOf(source).sid, 'TKL', ['-', ...words(ban), nameOf(source)]),
  };
}
