import Sqlite from 'better-sqlite3';
import { TrestleError } from '../errors.ts';
import type { Database } from './database.ts';

/** A plugin's own keys and JSON values. A change is on disk when its call returns; one that throws changed nothing. */
export interface Store {
  get<Value = unknown>(key: string): Value | undefined;
  set(key: string, value: unknown): void;
  /** Returns whether the key was there. */
  delete(key: string): boolean;
  /** In the order of their keys. */
  entries<Value = unknown>(prefix?: string): [key: string, value: Value][];
  /** Makes all the changes of `work`, which must not be async, or none of them. */
  transaction<Result>(work: () => Result): Result;
}

/** Thrown when a change could not be written to disk. */
export class StoreError extends TrestleError {}

// Keys are stored with JSON's escapes, so that a key with bytes that are not UTF-8 is read back unchanged.
const encodeKey = (key: string) => JSON.stringify(key).slice(1, -1);
export const decodeKey = (stored: string) => JSON.parse(`"${stored}"`) as string;

function withStoreError<Result>(write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    if (!(error instanceof Sqlite.SqliteError)) throw error;
    throw new StoreError(`The change could not be saved, so it was not made: ${error.message}.`, { cause: error });
  }
}

export function createStore(database: Database, plugin: string): Store {
  const select = database
    .prepare<[string, string], string>('SELECT value FROM entries WHERE plugin = ? AND key = ?')
    .pluck();
  const replace = database.prepare('INSERT OR REPLACE INTO entries VALUES (?, ?, ?)');
  const remove = database.prepare('DELETE FROM entries WHERE plugin = ? AND key = ?');
  const selectFrom = database.prepare<[string, string], { key: string; value: string }>(
    'SELECT key, value FROM entries WHERE plugin = ? AND key >= ? ORDER BY key',
  );
  return {
    get(key) {
      const json = select.get(plugin, encodeKey(key));
      return json === undefined ? undefined : JSON.parse(json);
    },
    set(key, value) {
      const json = JSON.stringify(value, (_, part) => {
        if (part instanceof Map || part instanceof Set)
          throw new TypeError('JSON cannot hold a Map or Set: store an array or object');
        return part;
      });
      if (json === undefined) throw new TypeError(`The value for ${key} cannot be stored as JSON`);
      withStoreError(() => replace.run(plugin, encodeKey(key), json));
    },
    delete: (key) => withStoreError(() => remove.run(plugin, encodeKey(key)).changes > 0),
    entries<Value>(prefix = '') {
      const start = encodeKey(prefix);
      const found: [string, Value][] = [];
      for (const { key, value } of selectFrom.iterate(plugin, start)) {
        if (!key.startsWith(start)) break;
        found.push([decodeKey(key), JSON.parse(value)]);
      }
      return found;
    },
    transaction: (work) => withStoreError(database.transaction(work)),
  };
}
