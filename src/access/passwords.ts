import { createHash, pbkdf2, randomBytes, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';

const ROUNDS = 600_000;
const PBKDF2_HASH = /^\$pbkdf2-sha256\$([1-9]\d{0,7})\$([A-Za-z0-9./]*)\$([A-Za-z0-9./]{43})$/;

// The format is passlib's, whose base64 has no padding and a dot for the plus.
const toBase64 = (bytes: Buffer) => bytes.toString('base64').replaceAll('+', '.').replaceAll('=', '');
const fromBase64 = (text: string) => Buffer.from(text.replaceAll('.', '+'), 'base64');

const derive = (password: string, salt: Buffer, rounds: number) =>
  promisify(pbkdf2)(password, salt, rounds, 32, 'sha256');

/** Compares in a time that tells nothing of either secret. */
export function sameSecret(a: string, b: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(a), digest(b));
}

/** Hashes a password for `login.accounts`, off the main thread. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  return `$pbkdf2-sha256$${ROUNDS}$${toBase64(salt)}$${toBase64(await derive(password, salt, ROUNDS))}`;
}

export const isSupportedHash = (hash: string): boolean => PBKDF2_HASH.test(hash);

export async function verifyHash(password: string, hash: string): Promise<boolean> {
  const [, rounds, salt = '', digest = ''] = PBKDF2_HASH.exec(hash) ?? [];
  return (
    rounds !== undefined &&
    timingSafeEqual(await derive(password, fromBase64(salt), Number(rounds)), fromBase64(digest))
  );
}
