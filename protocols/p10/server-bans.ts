import { type Encoders, type Link, nameOf, type Row, row, type ServerBanKey, UNHANDLED } from 'trestle-irc/protocol';
import { BanVersions } from '../shared/ban-versions.ts';
import { finiteDuration } from '../shared/bans.ts';
import { tokenSender } from './wire.ts';

interface ServerBans {
  readonly rows: Record<string, Row>;
  readonly encoders: Pick<Encoders, 'setServerBan' | 'removeServerBan'>;
  readonly versions: BanVersions;
}

/** A G-line may also be on a channel, a real name or version (`$`), or on Nefarious a whole `nick!user@host`. */
const glineKey = (mask: string): ServerBanKey | undefined =>
  /^[#&$]|!/.test(mask) ? undefined : { type: 'host', mask: mask.includes('@') ? mask : `*@${mask}` };

export function serverBans(link: Link): ServerBans {
  const { events } = link;
  const versions = new BanVersions(link);
  const send = tokenSender(link);

  /** Reads `* [!][+-]mask [seconds] [changed [lifetime]] [:reason]`. Without a sign, it changes a ban's details. */
  const banRow = (keyOf: (mask: string) => ServerBanKey | undefined) =>
    row('anyOrGone', 2, (source, [servers, word, ...rest]) => {
      const [, sign, mask = ''] = /^!?([<>+-]?)(.*)$/s.exec(word) ?? [];
      const key = keyOf(mask);
      if (!key || servers !== '*' || sign === '<' || sign === '>') return UNHANDLED;
      const listed = link.serverBans.get(key.type, key.mask);
      const setAt = link.now();
      // A ban that has run out is still passed on, with a negative duration.
      const seconds = rest.length < 2 || rest[0]?.startsWith('-') ? 0 : link.timestamp(rest[0] ?? '');
      const active = sign === '+' || (sign === '' && (listed !== undefined || versions.get(key)?.active === true));
      const changed = rest.length === 1 ? rest[0] : rest.length > 2 ? rest[1] : undefined;
      const version = changed && { changedAt: link.timestamp(changed), keptUntil: setAt + seconds + 1, active };
      if (version && !versions.accept(key, version)) return undefined;
      if (!active) return events.serverUnban(source, key);
      // The uplink does not know this ban either, and only passes on the order to switch it on.
      if (rest.length < 2) return UNHANDLED;
      const details = { reason: rest.at(-1) ?? '', setter: nameOf(source), setAt };
      return events.serverBan(source, { ...key, ...details, expires: setAt + seconds });
    });

  function change(key: ServerBanKey, seconds: number, reason: string): void {
    const { changedAt, keptUntil, active } = versions.next(key, seconds);
    const duration = active ? seconds : keptUntil - link.now();
    const params = ['*', `${active ? '+' : '-'}${key.mask}`, duration, changedAt];
    send(link.me, key.type === 'address' ? 'ZL' : 'GL', params, reason);
  }

  return {
    versions,
    rows: { GLINE: banRow(glineKey), ZLINE: banRow((mask) => ({ type: 'address', mask })) },
    encoders: {
      setServerBan: (_, ban) => change(ban, finiteDuration(ban.duration), ban.reason),
      removeServerBan: (_, ban) => change(ban, 0, 'Lifted'),
    },
  };
}
