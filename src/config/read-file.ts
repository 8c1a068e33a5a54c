import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import picomatch from 'picomatch';
import { messageOf } from '../errors.ts';
import { ConfigError } from './problems.ts';
import { entriesOf, isBlank, mergeTrees, type Place, type Tree } from './tree.ts';
import { parseYaml } from './yaml.ts';

export const MAX_CONFIG_BYTES = 4 * 1024 * 1024;

function refuse(place: Place, message: string): never {
  throw new ConfigError([{ severity: 'error', place, path: [], message }]);
}

function readText(file: string, namedAt: Place): string {
  try {
    if (statSync(file).size > MAX_CONFIG_BYTES) throw new Error(`it is larger than ${MAX_CONFIG_BYTES / 2 ** 20} MiB`);
    const bytes = readFileSync(file);
    const mark = bytes.toString('hex', 0, 2);
    const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ERR_ENCODING_INVALID_ENCODED_DATA') refuse(file, 'the file is not UTF-8; save it as UTF-8');
    return refuse(namedAt, `cannot read ${file}: ${code === 'ENOENT' ? 'there is no such file' : messageOf(error)}`);
  }
}

function filesMatching(pattern: string, folder: string, place: Place): string[] {
  const { base, glob } = picomatch.scan(pattern, { unescape: true });
  const root = isAbsolute(pattern) ? base : join(folder, base);
  if (!glob) return [root];
  try {
    const names = readdirSync(root, { recursive: /\/|\*\*/.test(glob), encoding: 'utf8' });
    const matches = picomatch(glob);
    return names
      .filter((name) => matches(name))
      .sort()
      .map((name) => join(root, name));
  } catch (error) {
    return refuse(place, `cannot list the files of ${pattern}: ${messageOf(error)}`);
  }
}

/** Reads a config file and all that it includes. The including file wins, and lists are joined. */
export function readConfigFile(file: string, namedAt: Place = '', including: readonly string[] = []): Tree {
  const own = parseYaml(readText(file, namedAt), file);
  const identity = realpathSync(file);
  if (including.includes(identity)) refuse(namedAt, `${file} includes itself`);
  if (own.kind !== 'map' && !isBlank(own)) refuse(own.place, 'the file must be made of "key: value" blocks');
  const entries = new Map(entriesOf(own));
  const include = entries.get('include');
  entries.delete('include');
  let included: Tree | undefined;
  for (const item of include?.kind === 'list' ? include.items : include && !isBlank(include) ? [include] : []) {
    if (item.kind !== 'scalar' || isBlank(item)) refuse(item.place, 'include takes a file name or a list of them');
    for (const path of filesMatching(item.typed, dirname(file), item.place)) {
      included = mergeTrees(included, readConfigFile(path, item.place, [...including, identity]), true);
    }
  }
  return mergeTrees(included, { kind: 'map', place: file, entries }, true);
}
