import {
  type Dialect,
  type Encoders,
  type Link,
  nameOf,
  type Row,
  row,
  type ServerBanKey,
  UNHANDLED,
} from 'trestle-irc/protocol';

/** Reads a mask, completed as the IRCd does. One that limits both the nick and the host has no type here. */
function keyOf(mask: string): ServerBanKey | undefined {
  const [, nick, user = '*', host = '*'] = /^([^!@]+)(?:!([^!@]+))?(?:@([^!@]+))?$/.exec(mask) ?? [];
  if (nick === '*') return { type: 'host', mask: `${user}@${host}` };
  return nick && user === '*' && host === '*' ? { type: 'nick', mask: nick } : undefined;
}

export const serverBanRows = (link: Link): Record<string, Row> => ({
  GLINE: row('anyOrGone', 1, (source, [mask, seconds, reason = '']) => {
    const key = keyOf(mask);
    if (!key) return UNHANDLED;
    if (seconds === undefined) return link.events.serverUnban(source, key);
    const setAt = link.now();
    // In a burst, a permanent ban has a negative duration.
    const duration = seconds.startsWith('-') ? 0 : link.timestamp(seconds);
    const expires = duration && setAt + duration;
    return link.events.serverBan(source, { ...key, reason, setter: nameOf(source), setAt, expires });
  }),
});

export const serverBanFault: Dialect['serverBanFault'] = (_, { mask }, adding) =>
  adding && /@[\da-f.:]+\/\d+$/i.test(mask)
    ? 'A ban on a CIDR range would match nobody: use a glob such as 192.0.2.*'
    : undefined;

const fullMask = ({ type, mask }: ServerBanKey) => (type === 'host' ? `*!${mask}` : `${mask}!*@*`);

export const serverBanEncoders = (link: Link): Pick<Encoders, 'setServerBan' | 'removeServerBan'> => ({
  setServerBan: (_, ban) => link.send(link.me.name, 'GLINE', [fullMask(ban), ban.duration], ban.reason),
  removeServerBan: (_, ban) => link.send(link.me.name, 'GLINE', [fullMask(ban)]),
});
