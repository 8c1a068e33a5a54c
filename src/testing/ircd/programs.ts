import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { NotInstalledError } from './description.ts';

export const run = promisify(execFile);

/** Looks on PATH, and in the folders that Debian leaves off an ordinary user's PATH. */
export function findOnPath(program: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), '/usr/sbin', '/sbin'];
  return folders.map((folder) => resolve(folder, program)).find((path) => existsSync(path));
}

/** Finds `bin/<program>` under the install prefix that an environment variable names. */
export function findUnderPrefix(variable: string, program: string): string {
  const prefix = process.env[variable];
  if (!prefix) throw new NotInstalledError(`Set ${variable} to the prefix where ${program} is installed.`);
  const path = join(resolve(prefix), 'bin', program);
  if (!existsSync(path)) throw new Error(`${variable} is set, but ${path} does not exist.`);
  return path;
}
