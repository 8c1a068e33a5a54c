import {
  type Actor,
  type Encoders,
  type Link,
  nameOf,
  type Row,
  row,
  type ServerBanKey,
  type ServerBanMask,
  UNHANDLED,
} from 'trestle-irc/protocol';

/** The first parameter of each names the servers that are meant, and the uplink has found Trestle's among them. */
export function serverBanRows(link: Link): Record<string, Row> {
  const { events } = link;

  function add(source: Actor, key: ServerBanKey, seconds: string, reason: string): void {
    const [setAt, duration] = [link.now(), link.timestamp(seconds)];
    // The IRCd passes on a ban that it has already, but keeps the first.
    if (link.serverBans.get(key.type, key.mask)) return;
    events.serverBan(source, { ...key, reason, setter: nameOf(source), setAt, expires: duration && setAt + duration });
  }

  return {
    KLINE: row('anyOrGone', 5, (source, [, seconds, user, host, reason]) =>
      add(source, { type: 'host', mask: `${user}@${host}` }, seconds, reason),
    ),
    UNKLINE: row('anyOrGone', 3, (source, [, user, host]) =>
      events.serverUnban(source, { type: 'host', mask: `${user}@${host}` }),
    ),
    DLINE: row('anyOrGone', 4, (source, [, seconds, mask, reason]) =>
      add(source, { type: 'address', mask }, seconds, reason),
    ),
    UNDLINE: row('anyOrGone', 2, (source, [, mask]) => events.serverUnban(source, { type: 'address', mask })),
    RESV: row('anyOrGone', 4, (source, [, seconds, mask, reason]) =>
      link.isChannel(mask) ? UNHANDLED : add(source, { type: 'nick', mask }, seconds, reason),
    ),
    UNRESV: row('anyOrGone', 2, (source, [, mask]) => {
      if (link.isChannel(mask)) return UNHANDLED;
      events.serverUnban(source, { type: 'hold', mask });
      return events.serverUnban(source, { type: 'nick', mask });
    }),
  };
}

const COMMAND_OF = { host: 'KLINE', address: 'DLINE', nick: 'RESV', hold: 'RESV' } as const;

/** The IRCd obeys these from a server of services. It has no holds, so a RESV that expires stands for one. */
export function serverBanEncoders(link: Link): Pick<Encoders, 'setServerBan' | 'removeServerBan'> {
  const { me, events } = link;
  const maskWords = ({ type, user, host }: ServerBanMask) => (type === 'host' ? [user, host] : [host]);
  const isCoveredHold = ({ type, mask }: ServerBanMask) =>
    type === 'hold' && link.serverBans.get('nick', mask) !== undefined;

  /** A hold and a ban on one nick would be one RESV, so the ban takes the hold's place. */
  function dropHold(source: Actor, { type, mask }: ServerBanMask): boolean {
    if (type !== 'nick' || !link.serverBans.get('hold', mask)) return false;
    events.serverUnban(source, { type: 'hold', mask });
    return true;
  }

  return {
    setServerBan(source, ban) {
      if (isCoveredHold(ban)) return;
      if (dropHold(source, ban)) link.send(me.sid, 'UNRESV', ['*', ban.mask]);
      link.send(me.sid, COMMAND_OF[ban.type], ['*', ban.duration, ...maskWords(ban)], ban.reason);
    },

    removeServerBan(source, ban) {
      if (isCoveredHold(ban)) return;
      dropHold(source, ban);
      link.send(me.sid, `UN${COMMAND_OF[ban.type]}`, ['*', ...maskWords(ban)]);
    },
  };
}
