import { closeSync, openSync, readSync } from 'node:fs';

const CHUNK_BYTES = 64 * 1024;

/** The content of a file, or undefined if there is more. It counts as it reads, since a pipe or device has no size. */
export function readAtMost(file: string, maxBytes: number): Buffer | undefined {
  const descriptor = openSync(file, 'r');
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const parts: Buffer[] = [];
    for (let total = 0; total <= maxBytes; ) {
      const size = readSync(descriptor, chunk);
      if (size === 0) return Buffer.concat(parts);
      parts.push(Buffer.from(chunk.subarray(0, size)));
      total += size;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}
