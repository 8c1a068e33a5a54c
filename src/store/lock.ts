import type * as ChildProcess from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { messageOf, TrestleError } from '../errors.ts';

function commandLineOf(pid: number): string[] {
  if (process.platform === 'linux') return readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
  const { execFileSync } = createRequire(import.meta.url)('node:child_process') as typeof ChildProcess;
  return execFileSync('ps', ['-p', String(pid), '-o', 'args='], { encoding: 'utf8' }).split(/\s+/);
}

/**
 * PyLink writes the same PID file but does not take our lock. The command line is checked because another program may
 * have been given that PID since.
 */
function runningPylinkPid(pidPath: string): number | undefined {
  try {
    const pid = Number(readFileSync(pidPath, 'utf8'));
    if (!Number.isInteger(pid) || pid <= 0 || pid === process.pid) return undefined;
    const words = commandLineOf(pid).map((word) => basename(word));
    const [program = ''] = words;
    // Operators start PyLink through scripts of their own, so any Python program that mentions it counts.
    const isScript = /^(python|pypy)/i.test(program) && words.some((word) => /pylink/i.test(word));
    return isScript || /^pylink(\.py|irc.*)?$/.test(program) ? pid : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Locks a database for this instance, and returns a function that unlocks it. The lock is SQLite's, on a separate file,
 * and the system releases it when the process dies. The PID file is only for init scripts.
 */
export function lockInstance(databasePath: string, pidPath: string): () => void {
  const pylink = runningPylinkPid(pidPath);
  if (pylink) {
    throw new TrestleError(
      `PyLink is still running, as process ${pylink} (from ${pidPath}). Stop it first, so that it saves its data and leaves its links.`,
    );
  }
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
