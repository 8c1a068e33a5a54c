import { type Clock, unixTime } from '../clock.ts';
import type { ServerConfig } from '../config/schema.ts';

/** The timer for a network's next attempt, which waits longer after each failure. */
export class Backoff {
  /** When the attempt is due, in Unix seconds. */
  dueAt: number | undefined;
  private failures = 0;
  private cancelTimer: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly attempt: () => void,
  ) {}

  /** Returns the seconds until the attempt, or undefined if `autoconnect` is off. */
  schedule({ autoconnect, autoconnect_multiplier, autoconnect_max }: ServerConfig): number | undefined {
    this.cancel();
    if (autoconnect < 1) return undefined;
    const seconds = Math.round(
      Math.min(autoconnect * autoconnect_multiplier ** this.failures++, Math.max(autoconnect_max, 1)),
    );
    this.cancelTimer = this.clock.after(seconds * 1000, this.attempt);
    this.dueAt = unixTime(this.clock) + seconds;
    return seconds;
  }

  cancel(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.dueAt = undefined;
  }

  /** The next wait is the shortest again. */
  reset(): void {
    this.failures = 0;
  }
}
