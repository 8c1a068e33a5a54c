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

function whyNoAccess(path: string): string | undefined {
  try {
    accessSync(path, constants.W_OK);
    return undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EROFS') return `${path} is on a read-only disk; name another folder`;
    return `this user may not write to ${path}; change its owner, or name another folder`;
  }
}

/** Why a file or folder cannot be written. One that is missing would be made, so the folder above it is judged. */
function whyUnwritable(path: string, mustBeFolder = false): string | undefined {
  if (!existsSync(path)) return whyUnwritable(dirname(path), true);
  return mustBeFolder && !statSync(path).isDirectory() ? `${path} is not a folder; name another` : whyNoAccess(path);
}

/** Judges the folders that the config names, and writes nothing. */
export function* folderProblems(config: Config, paths: InstancePaths): Iterable<Problem> {
  const { logging } = config.settings;
  const needed = {
    data_dir: whyUnwritable(`${paths.database}.lock`) ?? whyUnwritable(`${paths.database}-wal`),
    pid_dir: whyUnwritable(paths.pidFile),
  };
  for (const [key, fault] of Object.entries(needed)) {
    if (fault) yield config.errorAt(config.pathOf(MAIN_BLOCK, key), fault);
  }
  const optional = [
    { path: ['logging', 'log_dir'], folder: Object.keys(logging.files).length > 0 && logging.log_dir },
    ...Array.from(config.networks, ([name, { config: server }]) => ({
      path: ['servers', name, 'record_link'],
      folder: server.record_link,
    })),
  ];
  for (const { path, folder } of optional) {
    const fault = folder && whyUnwritable(absolute(folder), true);
    if (fault) yield { severity: 'warning', place: config.placeOf(path), path, message: fault };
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
