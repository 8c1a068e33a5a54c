import {
  type Actor,
  type Dialect,
  type Encoders,
  type Link,
  nameOf,
  type Row,
  row,
  type ServerBanKey,
  type ServerBanMask,
  UNHANDLED,
} from 'trestle-irc/protocol';
import { BanVersions } from '../shared/ban-versions.ts';
import { finiteDuration } from '../shared/bans.ts';

interface ServerBans extends Pick<Dialect, 'serverBanFault'> {
  readonly rows: Record<string, Row>;
  /** The commands that come inside ENCAP. */
  readonly encapRows: Record<string, Row>;
  readonly encoders: Pick<Encoders, 'setServerBan' | 'removeServerBan'>;
  readonly versions: BanVersions;
}

const MAX_NICKDELAY_SECONDS = 86_400;

/** What follows a bar is for opers alone. */
const publicPart = (reason: string) => reason.replace(/\|.*/s, '').trimEnd();

/**
 * Solanum and charybdis have two ways to ban. BAN is remembered by every server, and told to each new one. KLINE, DLINE
 * and RESV reach only the servers that are linked at the time, and count only when they come from a client.
 */
export function serverBans(link: Link): ServerBans {
  const { events, me } = link;
  const versions = new BanVersions(link);

  const hostKey = (user: string, host: string): ServerBanKey => ({ type: 'host', mask: `${user}@${host}` });
  const nickKey = (mask: string): ServerBanKey | undefined =>
    link.isChannel(mask) ? undefined : { type: 'nick', mask };

  function add(source: Actor, key: ServerBanKey | undefined, seconds: string, reason: string): unknown {
    if (!key) return UNHANDLED;
    const [setAt, duration] = [link.now(), link.timestamp(seconds)];
    const details = { reason: publicPart(reason), setter: nameOf(source), setAt };
    return events.serverBan(source, { ...key, ...details, expires: duration && setAt + duration });
  }

  const lift = (source: Actor, key: ServerBanKey | undefined) => (key ? events.serverUnban(source, key) : UNHANDLED);

  const rows = {
    BAN: row('anyOrGone', 8, (source, [letter, user, host, time, seconds, lifetime, oper, reason]) => {
      const key = letter === 'K' ? hostKey(user, host) : letter === 'R' ? nickKey(host) : undefined;
      if (!key) return UNHANDLED;
      const [setAt, duration] = [link.timestamp(time), link.timestamp(seconds)];
      const keptUntil = setAt + link.timestamp(lifetime);
      if (!versions.accept(key, { changedAt: setAt, keptUntil, active: duration > 0 })) return undefined;
      if (duration === 0) return lift(source, key);
      const details = { reason: publicPart(reason), setter: oper === '*' ? nameOf(source) : oper, setAt };
      return events.serverBan(source, { ...key, ...details, expires: setAt + duration });
    }),

    // The first parameter names the servers that are meant, and the uplink has found Trestle's among them.
    KLINE: row('user', 5, (user, [, seconds, ident, host, reason]) => add(user, hostKey(ident, host), seconds, reason)),
    UNKLINE: row('user', 3, (user, [, ident, host]) => lift(user, hostKey(ident, host))),
  };

  const fromClient = (inner: Row): Row => ({
    ...inner,
    run: (source, params, line) => (source.kind === 'user' ? inner.run(source, params, line) : UNHANDLED),
  });

  const encapRows = {
    KLINE: fromClient(
      row('any', 4, (source, [seconds, user, host, reason]) => add(source, hostKey(user, host), seconds, reason)),
    ),
    UNKLINE: fromClient(row('any', 2, (source, [user, host]) => lift(source, hostKey(user, host)))),
    DLINE: fromClient(
      row('any', 3, (source, [seconds, mask, reason]) => add(source, { type: 'address', mask }, seconds, reason)),
    ),
    UNDLINE: fromClient(row('any', 1, (source, [mask]) => lift(source, { type: 'address', mask }))),
    RESV: fromClient(row('any', 4, (source, [seconds, mask, , reason]) => add(source, nickKey(mask), seconds, reason))),
    UNRESV: fromClient(row('any', 1, (source, [mask]) => lift(source, nickKey(mask)))),
    NICKDELAY: row('any', 2, (source, [time, mask]) => {
      const seconds = Math.min(link.timestamp(time), MAX_NICKDELAY_SECONDS);
      const key = { type: 'hold', mask } as const;
      return seconds > 0 ? add(source, key, String(seconds), 'Held by services') : lift(source, key);
    }),
  };

  /** The source itself, or else a client on Trestle's own server, which is as a rule the main bot. */
  const clientFor = (source: Actor) => (source.kind === 'user' ? source : [...me.users][0]);

  function encap(source: Actor, params: readonly (string | number)[], text?: string): void {
    const client = clientFor(source);
    if (client) link.send(client.uid, 'ENCAP', ['*', ...params], text);
  }

  function ban(source: Actor, target: ServerBanMask, seconds: number, reason: string): void {
    const { changedAt, keptUntil } = versions.next(target, seconds);
    const params = [target.type === 'host' ? 'K' : 'R', target.user, target.host];
    link.send(source.id, 'BAN', [...params, changedAt, seconds, keptUntil - changedAt, '*'], reason);
  }

  const needsClient = (key: ServerBanKey, adding: boolean) =>
    key.type === 'address' || (!adding && key.type !== 'hold' && !versions.get(key)?.active);

  return {
    versions,
    rows,
    encapRows,

    serverBanFault: (source, key, adding) =>
      needsClient(key, adding) && !clientFor(source) ? 'That ban can be set or lifted only by a client' : undefined,

    encoders: {
      setServerBan(source, target) {
        const { type, mask, duration, reason } = target;
        if (type === 'hold') link.send(me.sid, 'ENCAP', ['*', 'NICKDELAY', duration, mask]);
        else if (type === 'address') encap(source, ['DLINE', duration, mask], reason);
        else ban(source, target, finiteDuration(duration), reason);
      },

      removeServerBan(source, target) {
        const { type, mask, user, host } = target;
        if (type === 'hold') link.send(me.sid, 'ENCAP', ['*', 'NICKDELAY', 0, mask]);
        else if (!needsClient(target, false)) ban(source, target, 0, '*');
        else if (type === 'host') encap(source, ['UNKLINE', user, host]);
        else encap(source, [type === 'address' ? 'UNDLINE' : 'UNRESV', mask]);
      },
    },
  };
}
