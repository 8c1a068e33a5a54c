import Sqlite from 'better-sqlite3';
import { TrestleError } from '../errors.ts';
import type { Database } from './database.ts';

/**
 * Selects some of the keys that start with a prefix. Each bound is a whole key, prefix included, and need not exist. To
 * read page by page, give the last key of one page as `after` for the next.
 *
 * Keys are compared as text, so pad numbers with zeros. A `"` or a control character sorts as a backslash does.
 */
export interface StoreRange {
  /** The lowest key to include. */
  readonly from?: string;
  /** Includes only keys above this one. */
  readonly after?: string;
  /** The highest key to include. */
  readonly to?: string;
  /** Includes only keys below this one. */
  readonly before?: string;
  /** Starts with the last key. */
  readonly reverse?: boolean;
  /** Takes at most this many entries, counted from where the order starts. */
  readonly limit?: number;
}

/**
 * Keeps JSON values under string keys. Each plugin has a store of its own. A change is on disk when its call returns,
 * and a call that throws has changed nothing.
 */
export interface Store {
  /** Returns the value of a key, or undefined. Nothing checks that the value is of the type `Value`. */
  get<Value = unknown>(key: string): Value | undefined;
  /**
   * Stores a value. What is not JSON is treated as follows:
   * - A user, server or channel is stored as its `plainCopy`, and a `Date` as a string.
   * - A `Map`, a `Set` or a live collection such as `channel.members` throws.
   * - A `Promise`, `RegExp`, `Error`, iterator or `NaN` loses its content, and Trestle logs a warning.
   */
  set(key: string, value: unknown): void;
  /** Removes a key, and returns whether it was there. */
  delete(key: string): boolean;
  /**
   * Returns the entries whose keys start with `prefix`, in the order of their keys. It reads only those that it
   * returns.
   */
  entries<Value = unknown>(prefix?: string, range?: StoreRange): [key: string, value: Value][];
  /** Returns how many entries `entries` would return. */
  count(prefix?: string, range?: StoreRange): number;
  /** Runs `work`, which must not be async, and returns its result. If `work` throws, none of its changes are kept. */
  transaction<Result>(work: () => Result): Result;
}

/** Thrown when a change could not be written to disk. */
export class StoreError extends TrestleError {}

// Keys are stored with JSON's escapes, so that a key with bytes that are not UTF-8 is read back unchanged.
const encodeKey = (key: string) => JSON.stringify(key).slice(1, -1);
export const decodeKey = (stored: string) => JSON.parse(`"${stored}"`) as string;

const RANGE_KEYS = ['from', 'after', 'to', 'before', 'reverse', 'limit'];

/** The first key, the first that is too high, and the most rows. SQLite compares keys as bytes. */
type Bounds = [start: Buffer, end: Buffer, limit: number];

function boundsOf(prefix: string, range: StoreRange): Bounds {
  const unknown = Object.keys(range).find((key) => !RANGE_KEYS.includes(key));
  if (unknown) throw new TypeError(`A range has no ${unknown}. It takes ${RANGE_KEYS.join(', ')}`);
  const { from, after, to, before, limit = Infinity } = range;
  if (!(limit >= 0)) throw new RangeError('The limit of a range must be 0 or more');
  const bytes = (key: string | undefined, ...suffix: number[]) => {
    if (key === undefined) return [];
    if (typeof key !== 'string') throw new TypeError(`A key is a string, which ${key} is not`);
    return [Buffer.concat([Buffer.from(encodeKey(key)), Buffer.from(suffix)])];
  };
  // No stored key holds the byte 1 or 255. So the first gives the very next key, and the second ends a prefix.
  const starts = [...bytes(prefix), ...bytes(from), ...bytes(after, 1)];
  const ends = [...bytes(prefix, 255), ...bytes(before), ...bytes(to, 1)];
  return [
    starts.reduce((a, b) => (a.compare(b) > 0 ? a : b)),
    ends.reduce((a, b) => (a.compare(b) < 0 ? a : b)),
    Math.min(Math.floor(limit), Number.MAX_SAFE_INTEGER),
  ];
}

function withStoreError<Result>(write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    if (!(error instanceof Sqlite.SqliteError)) throw error;
    throw new StoreError(`The change could not be saved, so it was not made: ${error.message}.`, { cause: error });
  }
}

/** Gives the data to store in place of a part of a value, or undefined to leave that part to JSON. */
export type StoredForm = (part: unknown) => unknown;

function toJson(value: unknown, storedForm: StoredForm | undefined): string | undefined {
  return JSON.stringify(value, function (key, part) {
    // `part` has been through its toJSON, so the original is read from its parent.
    const data = storedForm?.(this[key]) ?? part;
    if (data instanceof Map || data instanceof Set)
      throw new TypeError('JSON cannot hold a Map or Set: store an array or object');
    return data;
  });
}

export function createStore(database: Database, plugin: string, storedForm?: StoredForm): Store {
  const select = database
    .prepare<[string, string], string>('SELECT value FROM entries WHERE plugin = ? AND key = ?')
    .pluck();
  const replace = database.prepare('INSERT OR REPLACE INTO entries VALUES (?, ?, ?)');
  const remove = database.prepare('DELETE FROM entries WHERE plugin = ? AND key = ?');
  const inRange = 'FROM entries WHERE plugin = ? AND key >= CAST(? AS TEXT) AND key < CAST(? AS TEXT)';
  const selectIn = (order: string) =>
    database.prepare<[string, ...Bounds], { key: string; value: string }>(
      `SELECT key, value ${inRange} ORDER BY key ${order} LIMIT ?`,
    );
  const [selectUp, selectDown] = [selectIn('ASC'), selectIn('DESC')];
  const count = database
    .prepare<[string, ...Bounds], number>(`SELECT count(*) FROM (SELECT 1 ${inRange} LIMIT ?)`)
    .pluck();
  return {
    get(key) {
      const json = select.get(plugin, encodeKey(key));
      return json === undefined ? undefined : JSON.parse(json);
    },
    set(key, value) {
      const json = toJson(value, storedForm);
      if (json === undefined) throw new TypeError(`The value for ${key} cannot be stored as JSON`);
      withStoreError(() => replace.run(plugin, encodeKey(key), json));
    },
    delete: (key) => withStoreError(() => remove.run(plugin, encodeKey(key)).changes > 0),
    entries<Value>(prefix = '', range: StoreRange = {}) {
      const rows = (range.reverse ? selectDown : selectUp).all(plugin, ...boundsOf(prefix, range));
      return rows.map(({ key, value }): [string, Value] => [decodeKey(key), JSON.parse(value)]);
    },
    count: (prefix = '', range = {}) => count.get(plugin, ...boundsOf(prefix, range)) ?? 0,
    transaction: (work) => withStoreError(database.transaction(work)),
  };
}
