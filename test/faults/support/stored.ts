import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readDatabase } from '../../../src/store/database.ts';

/** All that the database in `folder` holds, as text. It checks and reads a copy, so that the files stay as they are. */
export function storedText(folder) {
  const copy = mkdtempSync(join(tmpdir(), 'trestle-faults-'));
  let database;
  try {
    for (const name of ['trestle.sqlite', 'trestle.sqlite-wal']) copyFileSync(join(folder, name), join(copy, name));
    database = readDatabase(join(copy, 'trestle.sqlite'));
    return database.prepare("SELECT key || ' ' || value FROM entries").pluck().all().join('\n');
  } finally {
    database?.close();
    rmSync(copy, { recursive: true });
  }
}
