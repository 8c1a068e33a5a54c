import { closeSync, openSync } from 'node:fs';
import { basename, dirname } from 'node:path';

/** What macOS and the BSDs allow, which is a little less than Linux. Node would cut a longer path short. */
const MAX_PATH_BYTES = 103;

/** A name for the socket at `path` that the system accepts. It is valid until `release`. */
export function socketAddress(path: string): { address: string; release(): void } {
  if (Buffer.byteLength(path) <= MAX_PATH_BYTES) return { address: path, release() {} };
  if (process.platform === 'linux') {
    const folder = openSync(dirname(path), 'r');
    const address = `/proc/self/fd/${folder}/${basename(path)}`;
    if (Buffer.byteLength(address) <= MAX_PATH_BYTES) return { address, release: () => closeSync(folder) };
    closeSync(folder);
  }
  throw new Error(`the path of a socket has at most ${MAX_PATH_BYTES} bytes`);
}
