import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Config } from '../config/config.ts';
import { instancePaths, withHome } from '../config/paths.ts';
import { ControlClient } from '../control/client.ts';
import { messageOf, TrestleError } from '../errors.ts';

/** A slip elsewhere in the file must not keep the operator from the daemon. */
function dataDirOf(configFile: string): string {
  try {
    return Config.from(configFile).settings.main.data_dir;
  } catch (error) {
    if (!existsSync(configFile)) throw error;
    try {
      return /^[^#\n]*\bdata_dir: *["']?([^"'#,}\r\n]*)/m.exec(readFileSync(configFile, 'utf8'))?.[1]?.trim() ?? '';
    } catch {
      throw error;
    }
  }
}

/** The daemon may run in the config's folder and not in this one, and may have started before `data_dir` was set. */
function socketsFor(configFile: string): string[] {
  const folders = [withHome(dataDirOf(configFile)), ''].flatMap((dataDir) => [
    resolve(dataDir),
    resolve(dirname(configFile), dataDir),
  ]);
  return [...new Set(folders)].map((data_dir) => instancePaths(configFile, { data_dir, pid_dir: '' }).controlSocket);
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
  let absence = `nothing listens on ${sockets[0]}. If it runs with another data_dir, put that one back for this command`;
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
