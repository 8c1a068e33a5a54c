import { createReadStream, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { Config, MAIN_BLOCK_NAMES } from '../config/config.ts';
import { type InstancePaths, instancePaths } from '../config/paths.ts';
import { ConfigError, isError } from '../config/problems.ts';
import { messageOf, TrestleError } from '../errors.ts';
import { openDatabase, readDatabase } from '../store/database.ts';
import { parseDump, restoreDump, writeDump } from '../store/dump.ts';
import { lockInstance } from '../store/lock.ts';

export const MAX_DUMP_BYTES = 256 * 2 ** 20;

/** Only the main block matters here, so a backup job needs none of the secrets of the others. */
function pathsOf(configFile: string): InstancePaths {
  const { problems, settings } = Config.from(configFile);
  const errors = problems.filter((problem) => isError(problem) && MAIN_BLOCK_NAMES.includes(problem.path[0] ?? ''));
  if (errors.length > 0) throw new ConfigError(errors);
  return instancePaths(configFile, settings.main);
}

/** Writes under another name and then renames, so a failure keeps the old backup. Only an export is overwritten. */
function saveDump(file: string, dump: string): void {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    const old = existsSync(file) ? readFileSync(file, 'latin1') : '';
    if (old && !/^\s*\{\s*"format":\s*"trestle-data"/.test(old)) throw new Error('it exists, and is not an export');
    writeFileSync(draft, dump, { mode: 0o600, flush: true });
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new TrestleError(`Cannot write ${file}: ${messageOf(error)}.`);
  }
}

export function exportData(configFile: string, file: string): void {
  const path = pathsOf(configFile).database;
  if (!existsSync(path))
    throw new TrestleError(`There is no database ${path}. Run this in the folder in which Trestle runs.`);
  const database = readDatabase(path);
  const dump = writeDump(database);
  database.close();
  if (file !== '-') {
    saveDump(file, dump);
    return;
  }
  process.stdout.on('error', (error) => {
    console.error(`The export is incomplete: ${error.message}.`);
    process.exitCode = 1;
  });
  process.stdout.write(dump);
}

async function readDump(file: string): Promise<string> {
  try {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
      size += chunk.length;
      if (size > MAX_DUMP_BYTES) throw new Error(`it is larger than ${MAX_DUMP_BYTES / 2 ** 20} MiB`);
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks);
    // PowerShell's > writes UTF-16.
    return new TextDecoder(bytes.toString('hex', 0, 2) === 'fffe' ? 'utf-16le' : 'utf-8', { fatal: true }).decode(
      bytes,
    );
  } catch (error) {
    throw new TrestleError(`Cannot read ${file}: ${messageOf(error)}.`);
  }
}

export async function importData(configFile: string, file: string, { replace = false }): Promise<void> {
  const paths = pathsOf(configFile);
  const entries = parseDump(await readDump(file), file === '-' ? 'The input' : file);
  const unlock = lockInstance(paths.database, paths.pidFile);
  try {
    const database = openDatabase(paths.database);
    try {
      if (!replace && database.prepare('SELECT 1 FROM entries').get())
        throw new TrestleError(`${paths.database} holds data already. To replace all of it, add --replace.`);
      restoreDump(database, entries);
    } finally {
      database.close();
    }
  } finally {
    unlock();
  }
  console.log(`Imported ${entries.length} ${entries.length === 1 ? 'entry' : 'entries'} into ${paths.database}.`);
}
