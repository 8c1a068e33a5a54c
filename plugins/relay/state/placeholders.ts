import { createHmac, randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import type { Plugin, User } from 'trestle-irc';

export const SECRET_KEY = 'address secret';

/** The user's IP address, if their network gives one. */
export const addressOf = ({ ip }: User): string | undefined =>
  ip !== '0.0.0.0' && isIP(ip) && !ip.includes('%') ? ip : undefined;

/**
 * Gives each user the address that their clones show in place of the real one. Users who share a real address share a
 * placeholder, so that session limits and bans work. Without the stored secret, it tells nothing about the real one.
 */
export class Placeholders {
  private readonly given = new WeakMap<User, string>();
  private secret: string | undefined;

  constructor(private readonly plugin: Pick<Plugin, 'store' | 'log'>) {}

  /** It lies in 240.0.0.0/5, which is reserved and so belongs to nobody. */
  of(networkName: string, user: User): string {
    const known = this.given.get(user);
    if (known) return known;
    this.secret ??= this.loadSecret();
    // The network is mixed in, or its staff could try addresses there until one gives the placeholder of a remote user.
    const hash = createHmac('sha256', this.secret)
      .update(`${networkName} ${addressOf(user) ?? `${user.nick}!${user.ident}@${user.realhost}`}`)
      .digest();
    const placeholder = `${240 + (hash.readUInt8(0) % 8)}.${hash.subarray(1, 4).join('.')}`;
    this.given.set(user, placeholder);
    return placeholder;
  }

  private loadSecret(): string {
    const { store, log } = this.plugin;
    const stored = store.get(SECRET_KEY);
    if (typeof stored === 'string' && stored) return stored;
    const secret = randomBytes(32).toString('hex');
    try {
      store.set(SECRET_KEY, secret);
    } catch (err) {
      log.error({ err }, "Could not store the secret for clones' addresses, so they will change at the next start");
    }
    return secret;
  }
}
