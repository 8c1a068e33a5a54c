import { createHash, randomBytes } from 'node:crypto';
import { sameSecret } from './passwords.ts';

export const MIN_TOKEN_LENGTH = 16;
const HASH = /^sha256:[0-9a-f]{64}$/i;

export const newToken = (): string => `trestle_${randomBytes(32).toString('base64url')}`;

/** A token is random and long, so a quick hash is enough. */
export const hashToken = (token: string): string => `sha256:${createHash('sha256').update(token).digest('hex')}`;

/** A hash that was cut short must not become a token itself. */
export const isUsableToken = (stored: string): boolean =>
  HASH.test(stored) || (!/^sha256:|\s/i.test(stored) && stored.length >= MIN_TOKEN_LENGTH);

/** `stored` is a token or its hash, from the config. */
export const tokenFits = (token: string, stored: string): boolean =>
  isUsableToken(stored) && sameSecret(hashToken(token), HASH.test(stored) ? stored.toLowerCase() : hashToken(stored));
