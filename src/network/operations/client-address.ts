import { createHash } from 'node:crypto';

/**
 * The address of a client that was given none. Services limit the sessions from one address, so each client gets its
 * own. It lies in 248.0.0.0/8, which is reserved and so belongs to nobody.
 */
export function defaultAddress(serverName: string, nick: string): string {
  const hash = createHash('sha256').update(`${serverName} ${nick}`).digest();
  return `248.${hash.subarray(0, 3).join('.')}`;
}
