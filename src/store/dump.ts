import { z } from 'zod';
import { messageOf, TrestleError } from '../errors.ts';
import type { Database } from './database.ts';
import { lineOfItem, lineOfSyntaxError } from './json-lines.ts';
import { createStore, decodeKey } from './store.ts';

const FORMAT = 'trestle-data';
const VERSION = 1;

const headerSchema = z.object({ format: z.literal(FORMAT), version: z.int().min(1) });
const entrySchema = z.object({
  plugin: z.string().min(1),
  key: z.string(),
  value: z.unknown().refine((value) => value !== undefined),
});

export type DumpEntry = z.output<typeof entrySchema>;

/** All stored data as of one moment. */
export function entriesIn(database: Database): DumpEntry[] {
  const rows = database.prepare<[], Record<'plugin' | 'key' | 'value', string>>('SELECT * FROM entries ORDER BY 1, 2');
  return rows.all().map(({ plugin, key, value }) => ({ plugin, key: decodeKey(key), value: JSON.parse(value) }));
}

/** JSON with a line for each entry. */
export function writeDump(entries: readonly DumpEntry[]): string {
  const lines = entries.map((entry) => JSON.stringify(entry));
  return `{"format":"${FORMAT}","version":${VERSION},"entries":[\n${lines.join(',\n')}\n]}\n`;
}

/** Reads an export, and throws if any part of it is invalid. `faultOf` may find more wrong with an entry. */
export function parseDump(text: string, name: string, faultOf?: (entry: DumpEntry) => string | undefined): DumpEntry[] {
  const refuse = (cause: string, line?: number): never => {
    throw new TrestleError(`${name} cannot be imported: ${line ? `line ${line}: ` : ''}${cause}. Nothing was changed.`);
  };
  let dump: { entries?: unknown };
  try {
    dump = JSON.parse(text);
  } catch (error) {
    return refuse('it is not JSON, or it is cut short', lineOfSyntaxError(text, messageOf(error)));
  }
  const { version } = headerSchema.safeParse(dump).data ?? refuse('it is not from "trestle export"');
  if (version > VERSION) refuse(`it has version ${version}, from a newer Trestle; this one reads up to ${VERSION}`);
  const seen = new Set<string>();
  return (Array.isArray(dump.entries) ? dump.entries : refuse('it has no list of entries')).map((item, i) => {
    const refuseEntry = (cause: string) => refuse(`entry ${i + 1} ${cause}`, lineOfItem(text, i));
    const entry = entrySchema.safeParse(item).data ?? refuseEntry('needs a plugin, a key and a value');
    const identity = JSON.stringify([entry.plugin, entry.key]);
    if (seen.has(identity)) refuseEntry('has the same plugin and key as an earlier one');
    seen.add(identity);
    const fault = faultOf?.(entry);
    return fault ? refuseEntry(`is refused by ${entry.plugin}: ${fault}`) : entry;
  });
}

/** Replaces all stored data with `entries`, in one transaction. */
export function restoreDump(database: Database, entries: readonly DumpEntry[]): void {
  const stores = new Map(
    [...new Set(entries.map(({ plugin }) => plugin))].map((name) => [name, createStore(database, name)]),
  );
  createStore(database, 'core').transaction(() => {
    database.exec('DELETE FROM entries');
    for (const { plugin, key, value } of entries) stores.get(plugin)?.set(key, value);
  });
}
