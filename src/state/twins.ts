import type { Profile } from './profile.ts';
import type { User } from './views.ts';

const SPLIT_MEMORY_SECONDS = 24 * 60 * 60;

/**
 * Finds a client's twins: the network's own users whom the IRCd would take for the same person in a nick collision.
 * The state makes one only when it is first needed, as most networks never need it.
 */
export class Twins {
  /** Clients that the uplink knows by a real host which no user has. */
  readonly unlike = new WeakSet<User>();
  /** Whether to remember who leaves in a netsplit. That costs time, and matters only if clones take plain nicks. */
  remembersSplits = false;
  private readonly counts = new Map<string, number>();
  /** Users who left in a netsplit, by folded nick. */
  readonly splitUsers = new Map<string, { identity: string; ts: number; splitAt: number }>();

  constructor(
    private readonly network: { readonly profile: Profile },
    users: Iterable<User>,
  ) {
    for (const user of users) this.add(user);
  }

  add(user: User): void {
    if (user.internal) return;
    const identity = this.identityOf(user);
    this.counts.set(identity, (this.counts.get(identity) ?? 0) + 1);
    if (this.splitUsers.size > 0) this.splitUsers.delete(this.network.profile.fold(user.nick));
  }

  remove(user: User): void {
    if (user.internal) return;
    const identity = this.identityOf(user);
    const count = (this.counts.get(identity) ?? 0) - 1;
    if (count > 0) this.counts.set(identity, count);
    else this.counts.delete(identity);
  }

  noteSplit(users: readonly User[], now: number): void {
    if (!this.remembersSplits) return;
    for (const [nick, { splitAt }] of this.splitUsers)
      if (splitAt < now - SPLIT_MEMORY_SECONDS) this.splitUsers.delete(nick);
    for (const user of users) {
      const split = { identity: this.identityOf(user), ts: user.ts, splitAt: now };
      if (!user.internal) this.splitUsers.set(this.network.profile.fold(user.nick), split);
    }
  }

  isAnyOnline(client: User): boolean {
    return !this.unlike.has(client) && this.counts.has(this.identityOf(client));
  }

  /** The nick timestamp of a twin who had `nick` when their server split off. */
  splitTwinTs(client: Identity, nick: string): number | undefined {
    const split = this.splitUsers.size > 0 ? this.splitUsers.get(this.network.profile.fold(nick)) : undefined;
    return split && split.identity === this.identityOf(client) ? split.ts : undefined;
  }

  private identityOf(user: Identity): string {
    const { profile } = this.network;
    return profile.fold(`${user.ident}@${user[profile.declared.samePersonBy ?? 'host']}`);
  }
}

export type Identity = Pick<User, 'ident' | 'host' | 'realhost' | 'ip'>;
