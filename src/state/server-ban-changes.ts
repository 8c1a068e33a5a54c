import type { ChangeContext } from './change-context.ts';
import { copyString } from './copy-string.ts';
import type { Events } from './events.ts';
import type { ServerBan, ServerBanKey } from './server-bans.ts';
import { requireWord } from './state.ts';

/** A timer cannot be cancelled here, so none waits long. */
const LONGEST_WAIT_SECONDS = 600;

/** IRCds drop an expired ban without telling anyone, so the time is kept here. */
export function serverBanChanges({
  state,
  emit,
  now,
  after,
}: ChangeContext): Pick<Events, 'serverBan' | 'serverUnban'> {
  let nextSweep = Infinity;

  const hasExpired = ({ expires }: ServerBan) => expires > 0 && expires <= now();

  function remove(sourceId: string, key: ServerBanKey, expired: boolean): void {
    const ban = state.serverBans.delete(key);
    if (ban) emit(sourceId, 'SERVER_UNBAN', { ...ban, expired, ts: now() });
  }

  function sweepBy(time: number): void {
    if (time >= nextSweep) return;
    const due = Math.min(time, now() + LONGEST_WAIT_SECONDS);
    nextSweep = due;
    after?.(due - now(), () => nextSweep === due && sweep());
  }

  function sweep(): void {
    let earliest = Infinity;
    for (const ban of state.serverBans) {
      if (hasExpired(ban)) remove((state.uplink ?? state.me).sid, ban, true);
      else if (ban.expires > 0) earliest = Math.min(earliest, ban.expires);
    }
    nextSweep = Infinity;
    sweepBy(earliest);
  }

  return {
    serverBan(source, given) {
      requireWord('mask', given.mask);
      if (hasExpired(given)) return remove(source.id, given, true);
      const { type, mask, reason, setter, setAt, expires } = given;
      const listed = state.serverBans.get(given);
      if (listed?.expires === expires && listed.reason === reason) return;
      const texts = { mask: copyString(mask), reason: copyString(reason), setter: copyString(setter) };
      const ban = { type, ...texts, setAt, expires };
      state.serverBans.set(ban);
      if (expires > 0) sweepBy(expires);
      emit(source.id, 'SERVER_BAN', { ...ban, ts: now() });
    },

    serverUnban: (source, key) => remove(source.id, key, false),
  };
}
