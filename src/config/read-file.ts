import { readdirSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import type Picomatch from 'picomatch';
import { messageOf } from '../errors.ts';
import { readAtMost } from '../read-at-most.ts';
import { decode } from './decode.ts';
import { type Budget, CONFIG_LIMITS } from './limits.ts';
import { withHome } from './paths.ts';
import { ConfigError, type Problem } from './problems.ts';
import { entriesOf, isBlank, mergeTrees, type Place, type Tree } from './tree.ts';
import { parseYaml } from './yaml.ts';

function refuse(place: Place, message: string): never {
  throw new ConfigError([{ severity: 'error', place, path: [], message }]);
}

function readText(file: string, namedAt: Place, warnings: Problem[], left: Budget): string {
  try {
    if (--left.files < 0) throw new Error(`a config is at most ${CONFIG_LIMITS.files} files, counting repeats`);
    const bytes = readAtMost(file, left.bytes);
    if (!bytes) throw new Error(`it makes the config larger than ${CONFIG_LIMITS.bytes / 2 ** 20} MiB`);
    left.bytes -= bytes.length;
    return decode(bytes, file, warnings)
      .replace(/\r\n?/g, '\n')
      .replace(/^\ufeff/, '');
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    const { code } = error as NodeJS.ErrnoException;
    return refuse(namedAt, `cannot read ${file}: ${code === 'ENOENT' ? 'there is no such file' : messageOf(error)}`);
  }
}

function filesMatching(pattern: string, folder: string, place: Place): string[] {
  const picomatch = createRequire(import.meta.url)('picomatch') as typeof Picomatch;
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
export function readConfigFile(
  file: string,
  warnings: Problem[],
  namedAt: Place = '',
  including: readonly string[] = [],
  left: Budget = { ...CONFIG_LIMITS },
): Tree {
  const own = parseYaml(readText(file, namedAt, warnings, left), file, warnings, left);
  const identity = realpathSync(file);
  if (including.includes(identity)) refuse(namedAt, `${file} includes itself`);
  if (own.kind !== 'map' && !isBlank(own)) refuse(own.place, 'the file must be made of "key: value" blocks');
  const entries = new Map(entriesOf(own));
  const include = entries.get('include');
  entries.delete('include');
  let included: Tree | undefined;
  for (const item of include?.kind === 'list' ? include.items : include && !isBlank(include) ? [include] : []) {
    if (item.kind !== 'scalar' || isBlank(item)) refuse(item.place, 'include takes a file name or a list of them');
    for (const path of filesMatching(withHome(item.typed), dirname(file), item.place)) {
      included = mergeTrees(included, readConfigFile(path, warnings, item.place, [...including, identity], left), true);
    }
  }
  return mergeTrees(included, { kind: 'map', place: file, entries }, true);
}
