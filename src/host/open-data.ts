import { existsSync } from 'node:fs';
import type { Clock } from '../clock.ts';
import type { InstancePaths } from '../config/paths.ts';
import type { Logger } from '../log/logger.ts';
import { pendingSources, pylinkSources } from '../migrate/source.ts';
import { backUpNow } from '../store/backups.ts';
import { type Database, openDatabase } from '../store/database.ts';

/** Opens an instance's database, and imports PyLink's databases if they have not been imported yet. */
export async function openData(
  paths: InstancePaths,
  networks: readonly string[],
  { log, clock }: { log: Logger; clock: Clock },
): Promise<Database> {
  const sources = pylinkSources(paths);
  const isNew = !existsSync(paths.database);
  // A first start that fails should leave no database, so that the next one is a first start too.
  for (const source of isNew ? sources : []) (await import('../migrate/import.ts')).convert(source, networks);
  const database = openDatabase(paths.database, (old) =>
    log.info(`Backed up the database to ${backUpNow(old, paths.backupFolder, 'before-upgrade')}, before its upgrade`),
  );
  if (isNew) log.info(`Created the database ${paths.database}`);
  try {
    const pending = pendingSources(paths, database);
    if (pending.length > 0)
      (await import('../migrate/import.ts')).importPylink(pending, networks, { database, log, clock });
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}
