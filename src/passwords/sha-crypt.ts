import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';

const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
/** About a millisecond of work, after which the links get their turn. */
const ROUNDS_PER_TURN = 256;

/** The digest's bytes in the order of their encoding, most significant first in each three. */
function byteOrder(size: number): number[][] {
  const step = Math.floor(size / 3);
  const triples = Array.from({ length: step }, (_, i) => {
    const turn = size === 64 ? i % 3 : (3 - (i % 3)) % 3;
    return [0, 1, 2].map((place) => i + step * ((place + turn) % 3));
  });
  return [...triples, size === 64 ? [63] : [31, 30]];
}

function encode(digest: Buffer): string {
  let text = '';
  for (const group of byteOrder(digest.length)) {
    const bits = group.reduce((sum, index) => (sum << 8) | digest.readUInt8(index), 0);
    for (let i = 0; i <= group.length; i++) text += ALPHABET[(bits >> (6 * i)) & 63];
  }
  return text;
}

/** The last field of a `$5$` or `$6$` hash, by Ulrich Drepper's SHA-crypt. */
export async function shaCrypt(
  algorithm: 'sha256' | 'sha512',
  password: Buffer,
  salt: Buffer,
  rounds: number,
): Promise<string> {
  const hash = (parts: readonly Buffer[]) => createHash(algorithm).update(Buffer.concat(parts)).digest();
  const repeated = (bytes: Buffer, times: number) => hash(Array<Buffer>(times).fill(bytes));

  const alternate = hash([password, salt, password]);
  const start = [password, salt, Buffer.alloc(password.length, alternate)];
  for (let bits = password.length; bits > 0; bits >>= 1) start.push(bits & 1 ? alternate : password);
  let digest = hash(start);

  const p = Buffer.alloc(password.length, repeated(password, password.length));
  const s = Buffer.alloc(salt.length, repeated(salt, 16 + digest.readUInt8(0)));
  const none = Buffer.alloc(0);
  for (let round = 0; round < rounds; round++) {
    if (round % ROUNDS_PER_TURN === 0) await setImmediate();
    const odd = round % 2 === 1;
    digest = hash([odd ? p : digest, round % 3 ? s : none, round % 7 ? p : none, odd ? digest : p]);
  }
  return encode(digest);
}
