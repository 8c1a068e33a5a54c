import { readFileSync, statSync } from 'node:fs';
import { messageOf } from '../errors.ts';
import { absolute } from './paths.ts';
import { entriesOf, isBlank, type Tree } from './tree.ts';

const MAX_SECRET_BYTES = 64 * 1024;

/** `{ env: NAME }` or `{ file: PATH }`, in the place of a text. */
export const isReference = (tree: Tree): boolean => entriesOf(tree).has('env') || entriesOf(tree).has('file');

function fromEnvironment(name: string): string {
  const value = process.env[name];
  // What does not look like a variable's name may be the secret itself.
  const shown = /^[A-Z_][A-Z\d_]*$/.test(name) ? name : 'that is named here';
  if (!value) throw new Error(`the environment variable ${shown} is empty or not set; set it for Trestle's process`);
  return value;
}

function fromFile(path: string): string {
  try {
    const stats = statSync(absolute(path));
    if (!stats.isFile() || stats.size > MAX_SECRET_BYTES) throw new Error('it is not a file of at most 64 KiB');
    const value = readFileSync(absolute(path), 'utf8').replace(/^\ufeff|\r?\n$/g, '');
    if (!value) throw new Error('it is empty');
    return value;
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new Error(`cannot read ${path}: ${missing ? 'there is no such file' : messageOf(error)}`);
  }
}

export function resolveReference(tree: Tree): string {
  const [[kind, name] = [], ...more] = entriesOf(tree);
  if (more.length > 0 || name?.kind !== 'scalar' || isBlank(name))
    throw new Error('write either { env: NAME } or { file: PATH }');
  return kind === 'env' ? fromEnvironment(name.typed) : fromFile(name.typed);
}
