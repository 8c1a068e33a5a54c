import { createHash } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { InstancePaths } from '../config/paths.ts';
import { readAtMost } from '../read-at-most.ts';
import type { Database } from '../store/database.ts';
import { createStore } from '../store/store.ts';
import { formatTime } from '../words.ts';

export const MAX_FILE_BYTES = 64 * 2 ** 20;

/** One of PyLink's databases. */
export interface Source {
  /** The plugin whose store it fills. */
  readonly plugin: 'relay' | 'automode';
  readonly file: string;
}

/** A database, in the form in which its plugin stores it. */
export interface Converted {
  readonly entries: ReadonlyMap<string, unknown>;
  /** What it holds, such as "8 channels with 9 links". */
  readonly summary: string;
  /** One sentence for each entry that will not act as it did. */
  readonly differences: readonly string[];
}

/** `time` is in Unix seconds. A record from the first release has no `sha256`. */
interface ImportRecord {
  readonly time: number;
  readonly sha256?: string;
}

/** The key, in the core's store, that records an import. */
export const importRecordKey = ({ plugin }: Source): string => `imported from pylink: ${plugin}`;

/** The databases that PyLink has left for an instance of this name. */
export function pylinkSources({ name, dataFolder }: InstancePaths): Source[] {
  const file = (base: string) => join(dataFolder, name === 'pylink' ? `${base}.db` : `${base}-${name}.db`);
  const sources: Source[] = [
    { plugin: 'relay', file: file('pylinkrelay') },
    { plugin: 'automode', file: file('automode') },
  ];
  return sources.filter((source) => existsSync(source.file));
}

export const digestOf = ({ file }: Source): string =>
  createHash('sha256')
    .update(readAtMost(file, MAX_FILE_BYTES) ?? '')
    .digest('hex');

const recordOf = (source: Source, database: Database) =>
  createStore(database, 'core').get<ImportRecord>(importRecordKey(source));

const hasData = ({ plugin }: Source, database: Database) => createStore(database, plugin).count() > 0;

/** Those that a start imports. */
export const pendingSources = (paths: InstancePaths, database: Database): Source[] =>
  pylinkSources(paths).filter((source) => !recordOf(source, database) && !hasData(source, database));

function hasChanged(source: Source, { time, sha256 }: ImportRecord): boolean {
  try {
    return sha256 ? digestOf(source) !== sha256 : Math.floor(statSync(source.file).mtimeMs / 1000) > time;
  } catch {
    // A file that was imported once is not needed again, and may have been made unreadable.
    return false;
  }
}

/** Those that hold data which the database lacks, and which a start does not import. */
export function passedOverSources(paths: InstancePaths, database: Database): (Source & { cause: string })[] {
  return pylinkSources(paths).flatMap((source) => {
    const record = recordOf(source, database);
    if (!record)
      return hasData(source, database) ? { ...source, cause: `${source.plugin} has data of its own already` } : [];
    const cause = `it has newer data, saved since the import of ${formatTime(record.time)}`;
    return hasChanged(source, record) ? { ...source, cause } : [];
  });
}

/** The most values that one PyLink database may hold. A relayed channel takes about 50, an Automode entry one. */
export const MAX_VALUES = 1_000_000;
