import { existsSync, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Config } from '../config/config.ts';
import { type InstancePaths, instancePaths, withHome } from '../config/paths.ts';
import { ControlClient } from '../control/client.ts';
import { messageOf, TrestleError } from '../errors.ts';

/** A slip elsewhere in the file must not keep the operator from the daemon. */
function folderIn(configFile: string, key: 'data_dir' | 'pid_dir'): string {
  try {
    return Config.from(configFile).settings.main[key];
  } catch (error) {
    if (!existsSync(configFile)) throw error;
    try {
      const line = new RegExp(`^[^#\\n]*\\b${key}: *["']?([^"'#,}\\r\\n]*)`, 'm');
      return line.exec(readFileSync(configFile, 'utf8'))?.[1]?.trim() ?? '';
    } catch {
      throw error;
    }
  }
}

/** The daemon may run in the config's folder and not in this one, and may have started before the key was set. */
const foldersFor = (configFile: string, key: 'data_dir' | 'pid_dir') =>
  [withHome(folderIn(configFile, key)), ''].flatMap((folder) => [
    resolve(folder),
    resolve(dirname(configFile), folder),
  ]);

/** Nothing, if the process or the file is gone, or is another user's. */
function ifReadable(read: () => string[]): string[] {
  try {
    return read();
  } catch {
    return [];
  }
}

/** The data_dir that the process in a PID file started with. Linux shows it, as the place of the lock that it holds. */
function dataDirsInUse({ pidFile, name }: InstancePaths): string[] {
  return ifReadable(() => {
    const descriptors = `/proc/${Number(readFileSync(pidFile, 'utf8'))}/fd`;
    const files = readdirSync(descriptors).flatMap((fd) => ifReadable(() => [readlinkSync(join(descriptors, fd))]));
    return files.filter((file) => basename(file) === `${name}.sqlite.lock`).map((file) => dirname(file));
  });
}

function socketsFor(configFile: string): string[] {
  const pathsIn = (folder: string) => instancePaths(configFile, { data_dir: folder, pid_dir: folder });
  const inUse = foldersFor(configFile, 'pid_dir').map(pathsIn).flatMap(dataDirsInUse);
  return [...new Set([...foldersFor(configFile, 'data_dir'), ...inUse])].map((folder) => pathsIn(folder).controlSocket);
}

const isSameFile = (a: string, b: string) => existsSync(a) && realpathSync(a) === realpathSync(b);

async function tryToConnect(path: string): Promise<ControlClient | undefined> {
  try {
    return await ControlClient.connect(path);
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (['ENOENT', 'ENOTDIR', 'ECONNREFUSED'].includes(code)) return undefined;
    const cause = code === 'EACCES' ? 'permission denied. Run this as the user that Trestle runs as' : messageOf(error);
    throw new TrestleError(`Cannot open the control socket ${path}: ${cause}.`);
  }
}

/** Connects to the Trestle that runs with this config. If there is none, resolves to a sentence that says so. */
export async function findDaemon(configFile: string): Promise<ControlClient | string> {
  const sockets = socketsFor(configFile);
  let absence = `nothing listens on ${sockets[0]}. If you changed data_dir while it ran, put the old data_dir back, run "trestle stop ${configFile}", and then make the change`;
  for (const path of sockets) {
    const client = await tryToConnect(path);
    if (!client) continue;
    const { config } = await client.call<{ config: string }>('about');
    if (isSameFile(config, configFile)) return client;
    client.close();
    absence = `the one on ${path} runs with ${config}`;
  }
  return `Trestle is not running with ${configFile}: ${absence}.`;
}
