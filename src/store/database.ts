import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { messageOf, TrestleError } from '../errors.ts';

export type Database = Sqlite.Database;

/** The letters "TRST" in ASCII, which mark a SQLite file as Trestle's. */
const APPLICATION_ID = 0x54525354;

/** Step N takes a database from format N to N + 1. Released steps never change. */
const MIGRATIONS = [
  `CREATE TABLE entries (
     plugin TEXT NOT NULL,
     key TEXT NOT NULL,
     value TEXT NOT NULL,
     PRIMARY KEY (plugin, key)
   ) WITHOUT ROWID, STRICT`,
];

export const FORMAT_VERSION = MIGRATIONS.length;

function migrate(database: Database, before?: (database: Database) => void): void {
  const version = Number(database.pragma('user_version', { simple: true }));
  if (version === FORMAT_VERSION) return;
  before?.(database);
  database.transaction(() => {
    for (const step of MIGRATIONS.slice(version)) database.exec(step);
    database.pragma(`application_id = ${APPLICATION_ID}`);
    database.pragma(`user_version = ${FORMAT_VERSION}`);
  })();
}

function requireNoJournal(path: string): void {
  if (existsSync(`${path}-wal`) && statSync(`${path}-wal`).size > 0)
    throw new Error(`it is missing, but its journal ${path}-wal is there`);
}

/** Builds the file under another name and then renames it, so an empty database file always means damage. */
function create(path: string): void {
  requireNoJournal(path);
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.new`;
  for (const leftover of [draft, `${draft}-journal`]) rmSync(leftover, { force: true });
  // Channel keys and access lists are for the operator alone. SQLite gives its journal the same mode.
  writeFileSync(draft, '', { mode: 0o600 });
  const database = new Sqlite(draft);
  migrate(database);
  database.close();
  renameSync(draft, path);
}

function verify(database: Database, path: string, size: number): void {
  if (database.pragma('application_id', { simple: true }) !== APPLICATION_ID) throw new Error("it is not Trestle's");
  const version = Number(database.pragma('user_version', { simple: true }));
  if (version > FORMAT_VERSION) {
    throw new TrestleError(
      `The database ${path} has format ${version}, from a newer Trestle; this one reads up to ${FORMAT_VERSION}. Upgrade Trestle. The file has not been changed.`,
    );
  }
  const verdict = database.pragma('quick_check(1)', { simple: true });
  if (verdict !== 'ok') throw new Error(String(verdict).replace(/\s+/g, ' '));
  if (size % Number(database.pragma('page_size', { simple: true })) !== 0) throw new Error('it is cut short');
}

function withOpenError<Result>(path: string, open: () => Result): Result {
  try {
    return open();
  } catch (error) {
    if (error instanceof TrestleError) throw error;
    throw new TrestleError(
      `The database ${path} cannot be opened: ${messageOf(error)}. It has not been changed. Check its permissions, restore a backup, or move it away to start empty.`,
    );
  }
}

/** Checks a database and opens it read-only, even while Trestle runs on it. A refused file is not changed. */
export function readDatabase(path: string): Database {
  return withOpenError(path, () => {
    if (statSync(path).size === 0) throw new Error('it is empty');
    const database = new Sqlite(path, { readonly: true, fileMustExist: true });
    try {
      verify(database, path, statSync(path).size);
      return database;
    } catch (error) {
      database.close();
      throw error;
    }
  });
}

export const isDatabaseFile = (bytes: Buffer): boolean => bytes.toString('latin1', 0, 16) === 'SQLite format 3\0';

/** Checks the content of a database file, and opens it in memory, in the present format. It takes over `bytes`. */
export function databaseInMemory(bytes: Buffer, path: string): Database {
  if (bytes.length === 0) throw new Error('it is empty');
  // These two bytes ask for a journal file, which a database in memory cannot have.
  if (isDatabaseFile(bytes) && bytes.length >= 20) bytes.fill(1, 18, 20);
  const database = new Sqlite(bytes);
  try {
    verify(database, path, bytes.length);
    migrate(database);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** A copy of what `openDatabase` would open, with the same errors. It makes no file. */
export function inspectDatabase(path: string): Database {
  return withOpenError(path, () => {
    if (!existsSync(path)) {
      requireNoJournal(path);
      return openDatabase(':memory:');
    }
    accessSync(path, constants.R_OK | constants.W_OK);
    // SQLite would make a journal even to read. Without one, nothing has the file open, and it holds all the data.
    if (!existsSync(`${path}-wal`)) return databaseInMemory(readFileSync(path), path);
    const live = readDatabase(path);
    const bytes = live.serialize();
    live.close();
    return databaseInMemory(bytes, path);
  });
}

/** Opens the one file that holds all stored data. A commit has reached the disk when it returns. */
export function openDatabase(path: string, beforeMigration?: (database: Database) => void): Database {
  return withOpenError(path, () => {
    if (path !== ':memory:') {
      if (!existsSync(path)) create(path);
      // SQLite would open a file that it may not write, and fail only at the first change.
      accessSync(path, constants.R_OK | constants.W_OK);
      readDatabase(path).close();
    }
    const database = new Sqlite(path);
    database.pragma('journal_mode = WAL');
    database.pragma('synchronous = FULL');
    try {
      migrate(database, beforeMigration);
    } catch (error) {
      database.close();
      throw error;
    }
    return database;
  });
}
