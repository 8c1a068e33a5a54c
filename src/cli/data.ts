import {
  createReadStream,
  existsSync,
  lstatSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { Config, MAIN_BLOCK_NAMES } from '../config/config.ts';
import { type InstancePaths, instancePaths, withHome } from '../config/paths.ts';
import { ConfigError, isError } from '../config/problems.ts';
import { messageOf, TrestleError } from '../errors.ts';
import { builtInNames } from '../host/modules.ts';
import { Planner } from '../host/plan.ts';
import type { PluginDefinition } from '../host/plugin.ts';
import { entryFault } from '../host/storage-verdict.ts';
import type { AnyProtocol } from '../network/connector.ts';
import { backUpNow } from '../store/backups.ts';
import { databaseInMemory, isDatabaseFile, openDatabase, readDatabase } from '../store/database.ts';
import { type DumpEntry, entriesIn, parseDump, restoreDump, writeDump } from '../store/dump.ts';
import { lockInstance } from '../store/lock.ts';
import { counted } from '../words.ts';
import { findDaemon } from './find-daemon.ts';

export const MAX_DUMP_BYTES = 256 * 2 ** 20;

const countOf = (entries: readonly DumpEntry[]) => counted(entries.length, 'entry', 'entries');

/** Only the main block matters here, so a backup job needs none of the secrets of the others. */
function readConfig(configFile: string): { config: Config<AnyProtocol>; paths: InstancePaths } {
  const config = Config.from<AnyProtocol>(configFile);
  const errors = config.problems.filter(
    (problem) => isError(problem) && MAIN_BLOCK_NAMES.includes(problem.path[0] ?? ''),
  );
  if (errors.length > 0) throw new ConfigError(config.withoutSecrets(errors));
  return { config, paths: instancePaths(configFile, config.settings.main) };
}

/** For a database that is missing: where else it may be, since a relative `data_dir` starts from the working directory. */
function adviceOnFolder(configFile: string, { settings }: Config): string {
  const data_dir = resolve(dirname(configFile), withHome(settings.main.data_dir));
  const { database } = instancePaths(configFile, { ...settings.main, data_dir });
  const other = existsSync(database) ? `There is another, ${database}. ` : '';
  return `${other}Run this in the folder in which Trestle runs, or give data_dir a full path.`;
}

/** The file that a symbolic link leads to, even if that does not exist yet. */
function targetOf(file: string): string {
  if (statSync(file, { throwIfNoEntry: false })) return realpathSync(file);
  if (!lstatSync(file, { throwIfNoEntry: false })) return file;
  return targetOf(resolve(realpathSync(dirname(file)), readlinkSync(file)));
}

/** Writes under another name and then renames, so a failure keeps the old export. Only an export is overwritten. */
function replaceExport(file: string, dump: string): void {
  const old = existsSync(file) ? readFileSync(file, 'latin1') : '';
  if (old && !/^\s*\{\s*"format":\s*"trestle-data"/.test(old)) throw new Error('it exists, and is not an export');
  const draft = `${file}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, dump, { mode: 0o600, flush: true });
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

function saveDump(file: string, dump: string): void {
  try {
    // A pipe or a device is written to, and not replaced.
    if (existsSync(file) && !statSync(file).isFile()) writeFileSync(file, dump);
    else replaceExport(targetOf(file), dump);
  } catch (error) {
    throw new TrestleError(`Cannot write ${file}: ${messageOf(error)}.`);
  }
}

export function exportData(configFile: string, file: string): void {
  const { config, paths } = readConfig(configFile);
  if (!existsSync(paths.database))
    throw new TrestleError(`There is no database ${paths.database}. ${adviceOnFolder(configFile, config)}`);
  const database = readDatabase(paths.database);
  const entries = entriesIn(database);
  database.close();
  const report = `Exported ${countOf(entries)} from ${paths.database}`;
  if (file !== '-') {
    saveDump(file, writeDump(entries));
    console[statSync(file).isFile() ? 'log' : 'error'](`${report} to ${file}.`);
    return;
  }
  process.stdout.on('error', (error) => {
    console.error(`The export is incomplete: ${error.message}.`);
    process.exitCode = 1;
  });
  process.stdout.write(writeDump(entries), (error) => error || console.error(`${report}.`));
}

/** The plugins that the config lists, and the built-in ones. One that cannot be loaded has no say in an import. */
async function pluginsOf(configFile: string, config: Config<AnyProtocol>): Promise<Map<string, PluginDefinition>> {
  const planner = new Planner(configFile, {});
  const plugins = new Map<string, PluginDefinition>();
  for (const name of new Set([...builtInNames('plugin'), ...config.settings.plugins])) {
    const plugin = await planner.findPlugin(name, config).catch(() => undefined);
    if (plugin) plugins.set(plugin.name, plugin);
  }
  return plugins;
}

async function readEntries(file: string, plugins: ReadonlyMap<string, PluginDefinition>): Promise<DumpEntry[]> {
  const name = file === '-' ? 'The input' : file;
  try {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
      size += chunk.length;
      if (size > MAX_DUMP_BYTES) throw new Error(`it is larger than ${MAX_DUMP_BYTES / 2 ** 20} MiB`);
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks);
    if (isDatabaseFile(bytes)) {
      if (existsSync(`${file}-wal`) && statSync(`${file}-wal`).size > 0)
        throw new Error('its newest changes are in its -wal file; use trestle export on it');
      const backup = databaseInMemory(bytes, name);
      const entries = entriesIn(backup);
      backup.close();
      return entries;
    }
    // PowerShell's > writes UTF-16.
    const text = new TextDecoder(bytes.toString('hex', 0, 2) === 'fffe' ? 'utf-16le' : 'utf-8', { fatal: true }).decode(
      bytes,
    );
    return parseDump(text, name, ({ plugin, key, value }) => entryFault(plugins.get(plugin), key, value));
  } catch (error) {
    if (error instanceof TrestleError) throw error;
    throw new TrestleError(`Cannot read ${file}: ${messageOf(error)}.`);
  }
}

/** The lock guards one database. This also finds an instance whose database is not the one at hand. */
async function requireStopped(configFile: string): Promise<void> {
  const daemon = await findDaemon(configFile);
  if (typeof daemon === 'string') return;
  daemon.close();
  throw new TrestleError(`Trestle is running with ${configFile}. Stop it first, with: trestle stop ${configFile}`);
}

export async function importData(configFile: string, file: string, { replace = false }): Promise<void> {
  const { config, paths } = readConfig(configFile);
  const entries = await readEntries(file, await pluginsOf(configFile, config));
  await requireStopped(configFile);
  const ifNew = existsSync(paths.database) ? undefined : adviceOnFolder(configFile, config);
  const unlock = lockInstance(paths.database, paths.pidFile);
  try {
    const database = openDatabase(paths.database, (old) => backUpNow(old, paths.backupFolder, 'before-upgrade'));
    try {
      if (database.prepare('SELECT 1 FROM entries').get()) {
        if (!replace)
          throw new TrestleError(`${paths.database} holds data already. To replace all of it, add --replace.`);
        console.log(`The data that was there is kept in ${backUpNow(database, paths.backupFolder, 'before-import')}.`);
      }
      restoreDump(database, entries);
    } finally {
      database.close();
    }
  } finally {
    unlock();
  }
  console.log(`Imported ${countOf(entries)} into ${ifNew ? 'the new database ' : ''}${paths.database}.`);
  if (ifNew && !isAbsolute(withHome(config.settings.main.data_dir))) console.log(`Is that the wrong place? ${ifNew}`);
}
