import { createHash, pbkdf2, randomBytes, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';

const ROUNDS = 600_000;
const PBKDF2_HASH = /^\$pbkdf2-sha256\$([1-9]\d{0,7})\$([A-Za-z0-9./]*)\$([A-Za-z0-9./]{43})$/;
const SHA_CRYPT_HASH =
  /^\$(?:5(?=.*\$.{43}$)|6(?=.*\$.{86}$))\$(?:rounds=([1-9]\d{3,7})\$)?(?!rounds=)([^$\s]{0,16})\$([A-Za-z0-9./]+)$/;

// The format is passlib's, whose base64 has no padding and a dot for the plus.
const toBase64 = (bytes: Buffer) => bytes.toString('base64').replaceAll('+', '.').replaceAll('=', '');
const fromBase64 = (text: string) => Buffer.from(text.replaceAll('.', '+'), 'base64');

const derive = (password: string, salt: Buffer, rounds: number) =>
  promisify(pbkdf2)(password, salt, rounds, 32, 'sha256');

/** Compares two secrets, such as a webhook's token, in constant time. The timing reveals nothing of either. */
export function sameSecret(a: string, b: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(a), digest(b));
}

/**
 * Resolves to a salted hash of a password, made off the main thread. Keep it in the store for `verifyPassword`, or put
 * it under `login.accounts` in the config.
 */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  return `$pbkdf2-sha256$${ROUNDS}$${toBase64(salt)}$${toBase64(await derive(password, salt, ROUNDS))}`;
}

/** Why no password can be checked against `hash`, if that is so. It quotes nothing of the hash but its scheme. */
export function whyUnusable(hash: string): string | undefined {
  if (PBKDF2_HASH.test(hash) || SHA_CRYPT_HASH.test(hash)) return undefined;
  const scheme = /^\$([a-z0-9-]{1,16})\$/.exec(hash)?.[1];
  if (!scheme) return 'encrypted is set, but this is no pbkdf2-sha256, sha512-crypt or sha256-crypt hash';
  return ['5', '6', 'pbkdf2-sha256'].includes(scheme)
    ? 'this hash is cut short or damaged'
    : `hashes of the scheme $${scheme}$ are not supported`;
}

/** Checks a password without blocking the links: PBKDF2 runs on another thread, and SHA-crypt yields often. */
export async function verifyHash(password: string, hash: string): Promise<boolean> {
  const crypt = SHA_CRYPT_HASH.exec(hash);
  if (crypt) {
    const [, rounds = 5000, salt = '', digest = ''] = crypt;
    const { shaCrypt } = await import('./sha-crypt.ts');
    const algorithm = hash.startsWith('$5$') ? 'sha256' : 'sha512';
    return sameSecret(await shaCrypt(algorithm, Buffer.from(password), Buffer.from(salt), Number(rounds)), digest);
  }
  const [, rounds, salt = '', digest = ''] = PBKDF2_HASH.exec(hash) ?? [];
  return (
    rounds !== undefined &&
    timingSafeEqual(await derive(password, fromBase64(salt), Number(rounds)), fromBase64(digest))
  );
}

/**
 * Resolves to whether `hash` was made from this password. Remember to `await` it, since a promise always counts as
 * true. A hash that is missing, damaged or of an unknown scheme matches no password.
 */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  return typeof password === 'string' && typeof hash === 'string' && verifyHash(password, hash);
}
