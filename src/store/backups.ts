import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Clock } from '../clock.ts';
import { messageOf, TrestleError } from '../errors.ts';
import type { Logger } from '../log/logger.ts';
import type { Database } from './database.ts';

type Occasion = 'daily' | 'before-upgrade' | 'before-import';

const HOUR_MS = 3_600_000;
/** Of each kind of backup that is not daily. */
const OCCASIONAL_KEPT = 3;

const stampOf = (time: number) => new Date(time).toISOString().replace(/:|\.\d+/g, '');

function backupsIn(folder: string, occasion: Occasion): string[] {
  const pattern = new RegExp(`^${occasion}-[\\d-]{10}T\\d{6}Z\\.sqlite$`);
  return readdirSync(folder)
    .filter((name) => pattern.test(name))
    .sort();
}

/** Prepares a backup under another name, so that only a whole one counts, and only a whole one displaces the oldest. */
function beginBackup(folder: string, occasion: Occasion, time: number, kept: number) {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const name = `${occasion}-${stampOf(time)}.sqlite`;
  const draft = join(folder, `${occasion}.tmp`);
  const discard = () => {
    for (const suffix of ['', '-journal', '-wal', '-shm']) rmSync(draft + suffix, { force: true });
  };
  discard();
  writeFileSync(draft, '', { mode: 0o600 });
  const complete = () => {
    renameSync(draft, join(folder, name));
    const older = backupsIn(folder, occasion).filter((other) => other !== name);
    for (const other of older.reverse().slice(kept - 1)) rmSync(join(folder, other));
    return join(folder, name);
  };
  return { draft, complete, discard };
}

/** Copies the database before a change to all of it. Returns the path of the copy. */
export function backUpNow(database: Database, folder: string, occasion: Exclude<Occasion, 'daily'>): string {
  try {
    const { draft, complete } = beginBackup(folder, occasion, Date.now(), OCCASIONAL_KEPT);
    writeFileSync(draft, database.serialize(), { flush: true });
    return complete();
  } catch (error) {
    throw new TrestleError(`Cannot back up the database in ${folder}: ${messageOf(error)}. It has not been changed.`);
  }
}

/** Copies the database once on each day of UTC, a few pages at a time, so that the links are not held up. */
export class DailyBackups {
  private cancel = () => {};
  private underWay: Promise<void> = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly folder: string,
    private readonly dependencies: { readonly clock: Clock; readonly log: Logger; kept(): number },
  ) {}

  /** Looks each hour, which also tries a failed backup again. */
  start(): void {
    const { clock, log } = this.dependencies;
    this.underWay = this.underWay
      .then(() => this.backUpIfDue())
      .catch((error) => log.error(`No backup was made in ${this.folder}: ${messageOf(error)} (next try in an hour)`));
    this.cancel = clock.after(HOUR_MS, () => this.start());
  }

  stop(): Promise<void> {
    this.cancel();
    return this.underWay;
  }

  private async backUpIfDue(): Promise<void> {
    const { clock, log, kept } = this.dependencies;
    // After a database is lost, copies of the empty one must not displace the good ones.
    if (kept() === 0 || !this.database.prepare('SELECT 1 FROM entries').get()) return;
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    const today = `daily-${stampOf(clock.now()).slice(0, 10)}`;
    if (backupsIn(this.folder, 'daily').some((name) => name.startsWith(today))) return;
    const { draft, complete, discard } = beginBackup(this.folder, 'daily', clock.now(), kept());
    try {
      await this.database.backup(draft);
      log.info(`Backed up the database to ${complete()}`);
    } finally {
      discard();
    }
  }
}
