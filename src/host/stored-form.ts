import type { Logger } from '../log/logger.ts';
import { MapView } from '../state/map-view.ts';
import { UserChannels } from '../state/membership.ts';
import { NameTable } from '../state/name-table.ts';
import { plainCopyIfLive } from '../state/plain-copy.ts';
import { ServerUsers } from '../state/server-users.ts';
import type { StoredForm } from '../store/store.ts';

/** What stands behind `channel.members`, `user.channels`, `irc.users` and `server.users`. */
const LIVE_COLLECTIONS = [MapView, UserChannels, NameTable, ServerUsers];

/** Names a value of which JSON keeps nothing. */
function lostInJson(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  if (typeof value !== 'object') return undefined;
  if (value instanceof Promise) return 'a Promise (is an await missing?)';
  if (/ Iterator]$|Generator]$/.test(Object.prototype.toString.call(value))) return 'an iterator';
  if (value instanceof RegExp) return 'a RegExp';
  return value instanceof Error ? "an Error's message" : undefined;
}

/** What a plugin's store keeps for each part of a value. Each kind of loss is logged once. */
export function storedForm(log: Logger): StoredForm {
  const reported = new Set<string>();
  return (part) => {
    if (LIVE_COLLECTIONS.some((kind) => part instanceof kind))
      throw new TypeError('JSON cannot hold a live collection: spread it into an array');
    const lost = lostInJson(part);
    if (lost && !reported.has(lost)) {
      reported.add(lost);
      log.warn(`The store holds JSON, so it has not kept ${lost}`);
    }
    return plainCopyIfLive(part);
  };
}
