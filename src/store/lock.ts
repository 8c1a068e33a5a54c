import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { messageOf, TrestleError } from '../errors.ts';

/**
 * Claims a database for this instance, and returns the release. The claim is SQLite's lock on a file of its own, which
 * the system lifts when the process dies: it cannot go stale. The PID file is only for init scripts.
 */
export function lockInstance(databasePath: string, pidPath: string): () => void {
  let lock: Sqlite.Database | undefined;
  try {
    for (const path of [databasePath, pidPath]) mkdirSync(dirname(path), { recursive: true });
    lock = new Sqlite(`${databasePath}.lock`, { timeout: 0 });
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
    writeFileSync(pidPath, `${process.pid}\n`);
  } catch (error) {
    lock?.close();
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY') {
      throw new TrestleError(
        `Another Trestle is running on ${databasePath}. Stop it first; its process id is in ${pidPath}.`,
      );
    }
    throw new TrestleError(
      `Cannot write beside ${databasePath} and ${pidPath}: ${messageOf(error)}. Check data_dir and pid_dir.`,
    );
  }
  return () => {
    rmSync(pidPath, { force: true });
    lock.close();
  };
}
