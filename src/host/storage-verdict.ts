import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Config, MAIN_BLOCK } from '../config/config.ts';
import { absolute, type InstancePaths } from '../config/paths.ts';
import type { Problem } from '../config/problems.ts';
import { messageOf } from '../errors.ts';
import { passedOverSources } from '../migrate/source.ts';
import type { Database } from '../store/database.ts';
import { createStore } from '../store/store.ts';
import type { PluginDefinition } from './plugin.ts';

function mayWrite(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Why files cannot be made in a folder. One that is missing would be made, so the nearest one above it is judged. */
function whyUnwritable(folder: string): string | undefined {
  let existing = folder;
  while (!existsSync(existing)) existing = dirname(existing);
  if (!statSync(existing).isDirectory()) return `${existing} is not a folder`;
  return mayWrite(existing) ? undefined : `this user may not write in ${existing}`;
}

/** Why a file cannot be written, or else made. */
function whyFileUnwritable(file: string): string | undefined {
  if (!existsSync(file)) return whyUnwritable(dirname(file));
  return mayWrite(file) ? undefined : `this user may not write ${file}`;
}

/** Judges the folders that the config names, and writes nothing. */
export function* folderProblems(config: Config, paths: InstancePaths): Iterable<Problem> {
  const { logging } = config.settings;
  const advice = 'name another folder, or change its owner';
  const needed = {
    data_dir: whyFileUnwritable(`${paths.database}.lock`) ?? whyFileUnwritable(`${paths.database}-wal`),
    pid_dir: whyFileUnwritable(paths.pidFile),
  };
  for (const [key, fault] of Object.entries(needed)) {
    if (fault) yield config.errorAt(config.pathOf(MAIN_BLOCK, key), `${fault}; ${advice}`);
  }
  const optional = [
    { path: ['logging', 'log_dir'], folder: Object.keys(logging.files).length > 0 && logging.log_dir },
    ...Array.from(config.networks, ([name, { config: server }]) => ({
      path: ['servers', name, 'record_link'],
      folder: server.record_link,
    })),
  ];
  for (const { path, folder } of optional) {
    const fault = folder && whyUnwritable(absolute(folder));
    if (fault) yield { severity: 'warning', place: config.placeOf(path), path, message: `${fault}; ${advice}` };
  }
}

/** Asks a plugin about one of its entries. A check that throws refuses the entry. */
export function entryFault(plugin: PluginDefinition | undefined, key: string, value: unknown): string | undefined {
  try {
    return plugin?.checkEntry?.(key, value);
  } catch (error) {
    return messageOf(error);
  }
}

/** Judges what the database holds for `plugins`, and whether PyLink has left data that it does not hold. */
export function* dataProblems(
  paths: InstancePaths,
  database: Database,
  plugins: Iterable<PluginDefinition>,
): Iterable<Problem> {
  for (const plugin of plugins) {
    for (const [key, value] of plugin.checkEntry ? createStore(database, plugin.name).entries() : []) {
      const fault = entryFault(plugin, key, value);
      if (!fault) continue;
      const message = `the entry "${key}" of ${plugin.name} is damaged: ${fault}; export the data, mend it, and import it`;
      yield { severity: 'error', place: paths.database, path: [], message, effect: `${plugin.name} may not start` };
    }
  }
  for (const { file, cause } of passedOverSources(paths, database)) {
    const take = `stop Trestle and move ${paths.database} away, and the next start imports afresh`;
    const message = `this file is not imported: ${cause}. To take PyLink's data in place of Trestle's, ${take}. To keep Trestle's, move this file away`;
    yield { severity: 'warning', place: file, path: [], message };
  }
}
