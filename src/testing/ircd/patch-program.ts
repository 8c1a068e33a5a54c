import { createHash, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chmod, readFile, rename, writeFile } from 'node:fs/promises';
import { NotInstalledError } from './description.ts';

type Replacement = readonly [from: string, to: string] | readonly [from: number, to: number];

function bytesOf(value: string | number, length: number): Buffer {
  if (typeof value === 'string') return Buffer.from(`\0${value.padEnd(length, '\0')}\0`);
  return Buffer.from(Uint32Array.of(value).buffer);
}

/**
 * Copies an unpacked program, with other values for build settings that no option overrides, and returns the copy's
 * path. A setting is a whole C string, replaced by one that is no longer, or a 32-bit number.
 */
export async function patchedCopy(program: string, replacements: readonly Replacement[]): Promise<string> {
  const copy = `${program}.${createHash('sha256').update(JSON.stringify(replacements)).digest('hex').slice(0, 8)}`;
  if (existsSync(copy)) return copy;
  const bytes = await readFile(program);
  for (const [from, to] of replacements) {
    const [old, fresh] = [bytesOf(from, 0), bytesOf(to, String(from).length)];
    // A number depends on the machine that built the package, and another one may be fine as it is.
    if (typeof from === 'string' && !bytes.includes(old))
      throw new NotInstalledError(`${program} was built with another path than ${from}, so it cannot run unpacked.`);
    for (let at = bytes.indexOf(old); at >= 0; at = bytes.indexOf(old, at + 1)) fresh.copy(bytes, at);
  }
  // The rename is atomic, so another process never runs a half-written copy.
  const partial = `${copy}.${randomUUID()}`;
  await writeFile(partial, bytes);
  await chmod(partial, 0o755);
  await rename(partial, copy);
  return copy;
}
