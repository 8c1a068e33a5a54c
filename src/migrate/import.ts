import { existsSync } from 'node:fs';
import { type Clock, unixTime } from '../clock.ts';
import { messageOf, TrestleError } from '../errors.ts';
import type { Logger } from '../log/logger.ts';
import { readAtMost } from '../read-at-most.ts';
import type { Database } from '../store/database.ts';
import { createStore } from '../store/store.ts';
import { convertAutomode } from './automode.ts';
import { convertRelay } from './relay.ts';
import { type Converted, digestOf, importRecordKey, MAX_FILE_BYTES, type Source } from './source.ts';

const CONVERTERS = { relay: convertRelay, automode: convertAutomode };

/** Reads one of PyLink's databases, and writes nothing. */
export function convert({ plugin, file }: Source, networks: readonly string[]): Converted {
  try {
    const bytes = readAtMost(file, MAX_FILE_BYTES);
    if (!bytes) throw new Error(`it is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB`);
    const converted = CONVERTERS[plugin](bytes, networks);
    const unfinished = existsSync(`${file}.tmp`)
      ? [`${file}.tmp is a save that PyLink did not finish; it is not read`]
      : [];
    return { ...converted, differences: [...converted.differences, ...unfinished] };
  } catch (error) {
    throw new TrestleError(
      `PyLink's database ${file} cannot be imported: ${messageOf(error)}. Nothing was imported or changed. Restore it from a backup, or move it away to start without it.`,
    );
  }
}

/** Imports `sources` in one transaction, and records each import so that it is not repeated. */
export function importPylink(
  sources: readonly Source[],
  networks: readonly string[],
  { database, log, clock }: { database: Database; log: Logger; clock: Clock },
): void {
  const imports = sources.map((source) => ({
    source,
    store: createStore(database, source.plugin),
    ...convert(source, networks),
  }));
  const marks = createStore(database, 'core');
  marks.transaction(() => {
    for (const { source, store, entries } of imports) {
      for (const [key, value] of entries) store.set(key, value);
      marks.set(importRecordKey(source), { time: unixTime(clock), sha256: digestOf(source) });
    }
  });
  for (const { source, summary, differences } of imports) {
    log.info(`Imported ${summary} from ${source.file}, which is left as it is and will not be read again`);
    for (const difference of differences) log.warn(`Imported ${source.plugin}: ${difference}`);
  }
}
