import type { Clock } from '../clock.ts';
import type { Irc } from '../network/irc.ts';
import { RateLimiter } from '../rate-limiter.ts';
import type { User } from '../state/views.ts';

/** Each command counts as one line, and so does each line of its answer. IRCds let a user send about one a second. */
export const ALLOWANCE = { count: 200, seconds: 30 };
const EXEMPTION = 'core.flood';

const keyOf = (irc: Irc, { uid }: User) => `${irc.name} ${uid}`;

/**
 * Keeps one user's commands from filling the send queue and the log. A user who exceeds the allowance is ignored for
 * its whole period. Nothing is queued, so a flood takes no memory.
 */
export class FloodGuard {
  private readonly lines: RateLimiter;
  private readonly ignoredUntil = new WeakMap<User, number>();

  constructor(private readonly clock: Clock) {
    this.lines = new RateLimiter(clock, ALLOWANCE);
  }

  /** Counts a command. The verdict is `flooding` once for each flood, and `ignored` from then on. */
  countCommand(irc: Irc, user: User): 'admitted' | 'flooding' | 'ignored' {
    if (user.isOper || user.login) return 'admitted';
    const now = this.clock.now();
    if (now < (this.ignoredUntil.get(user) ?? 0)) return 'ignored';
    if (this.lines.take(keyOf(irc, user)) === 0 || irc.hasPermission(user.uid, EXEMPTION)) return 'admitted';
    this.ignoredUntil.set(user, now + ALLOWANCE.seconds * 1000);
    return 'flooding';
  }

  /** Counts a line of an answer. An answer is never cut short, but a long one can get the next command ignored. */
  countReply(irc: Irc, user: User): void {
    this.lines.take(keyOf(irc, user));
  }
}
