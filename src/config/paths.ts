import { homedir } from 'node:os';
import { join, parse, resolve } from 'node:path';
import type { Settings } from './schema.ts';

export const withHome = (path: string): string => path.replace(/^~(?=$|\/)/, () => homedir());

/** Paths in a config start from the working directory, as PyLink's do. */
export const absolute = (path: string): string => resolve(withHome(path));

/** Where one instance keeps its files. */
export interface InstancePaths {
  /** The config's file name, without its last extension. */
  readonly name: string;
  readonly dataFolder: string;
  readonly database: string;
  /** Holds a folder for each plugin that asks for one. */
  readonly pluginDataDir: string;
  readonly pidFile: string;
  readonly controlSocket: string;
  readonly backupFolder: string;
}

export function instancePaths(
  configFile: string | undefined,
  { data_dir, pid_dir }: Pick<Settings['main'], 'data_dir' | 'pid_dir'>,
): InstancePaths {
  const name = configFile === undefined ? 'trestle' : parse(configFile).name;
  const dataFolder = absolute(data_dir);
  return {
    name,
    dataFolder,
    database: join(dataFolder, `${name}.sqlite`),
    pluginDataDir: join(dataFolder, `${name}.data`),
    controlSocket: join(dataFolder, `${name}.sock`),
    backupFolder: join(dataFolder, `${name}.backups`),
    pidFile: join(absolute(pid_dir), `${name}.pid`),
  };
}
