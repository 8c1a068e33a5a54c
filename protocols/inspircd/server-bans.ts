import {
  BadLineError,
  type Encoders,
  type Link,
  nameOf,
  type Row,
  row,
  type ServerBanType,
  UNHANDLED,
} from 'trestle-irc/protocol';

const LINE_OF: Record<ServerBanType, string> = { host: 'G', address: 'Z', nick: 'Q', hold: 'SVSHOLD' };
const TYPE_OF = new Map(Object.entries(LINE_OF).map(([type, line]) => [line, type as ServerBanType]));

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800, y: 31_557_600 };

/** Reads `90` or `1m30s`. */
function secondsIn(duration: string): number {
  if (!/^[\dsmhdwy]{1,15}$/i.test(duration)) throw new BadLineError('its duration is not one');
  const parts = [...duration.toLowerCase().matchAll(/(\d+)(\D?)/g)];
  return parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (UNIT_SECONDS[unit] ?? 1), 0);
}

export function serverBanRows(link: Link): Record<string, Row> {
  const { events } = link;

  return {
    ADDLINE: row('anyOrGone', 6, (source, [line, mask, setter, time, seconds, reason]) => {
      const type = TYPE_OF.get(line);
      // A Q-line on a channel's name comes from services that take the IRCd for another.
      if (!type || link.isChannel(mask)) return UNHANDLED;
      const [setAt, duration] = [link.timestamp(time), link.timestamp(seconds)];
      return events.serverBan(source, { type, mask, reason, setter, setAt, expires: duration && setAt + duration });
    }),

    DELLINE: row('anyOrGone', 2, (source, [line, mask]) => {
      const type = TYPE_OF.get(line);
      return type ? events.serverUnban(source, { type, mask }) : UNHANDLED;
    }),

    SVSHOLD: row('anyOrGone', 1, (source, [mask, time, reason = '']) => {
      if (time === undefined) return events.serverUnban(source, { type: 'hold', mask });
      const [setAt, duration] = [link.now(), secondsIn(time)];
      const expires = duration && setAt + duration;
      events.serverBan(source, { type: 'hold', mask, reason, setter: nameOf(source), setAt, expires });
    }),
  };
}

/** A hold goes as ADDLINE too. Unlike SVSHOLD, that cannot close the link to a server which lacks the module. */
export const serverBanEncoders = (link: Link): Pick<Encoders, 'setServerBan' | 'removeServerBan'> => ({
  setServerBan: (source, { type, mask, setter, setAt, duration, reason }) =>
    link.send(source.id, 'ADDLINE', [LINE_OF[type], mask, setter, setAt, duration], reason),
  removeServerBan: (source, { type, mask }) => link.send(source.id, 'DELLINE', [LINE_OF[type], mask]),
});
