import type { Clock } from './clock.ts';

/** A limit of `count` times in `seconds`. */
export interface Rate {
  readonly count: number;
  readonly seconds: number;
}

/** Allows each key `count` uses at once, and gives them back evenly over `seconds`. */
export class RateLimiter {
  /** When each key's allowance will be whole again. */
  private readonly restoredAt = new Map<string, number>();
  private sweepAtSize = 1024;
  private readonly cost: number;

  constructor(
    private readonly clock: Clock,
    private readonly rate: Rate,
  ) {
    this.cost = (rate.seconds * 1000) / rate.count;
  }

  /** Spends one use and returns 0, or returns the milliseconds until one is free. */
  take(key: string): number {
    const now = this.clock.now();
    const restored = Math.max(this.restoredAt.get(key) ?? now, now) + this.cost;
    const wait = Math.round(restored - now - this.rate.seconds * 1000);
    if (wait > 0) return wait;
    this.restoredAt.set(key, restored);
    if (this.restoredAt.size > this.sweepAtSize) this.sweep(now);
    return 0;
  }

  /** Returns one use. */
  refund(key: string): void {
    const restored = this.restoredAt.get(key);
    if (restored !== undefined) this.restoredAt.set(key, restored - this.cost);
  }

  save(): [key: string, restoredAt: number][] {
    return [...this.restoredAt];
  }

  restore(saved: Iterable<readonly [key: string, restoredAt: number]>): void {
    for (const [key, restored] of saved) this.restoredAt.set(key, restored);
  }

  private sweep(now: number): void {
    for (const [key, restored] of this.restoredAt) if (restored <= now) this.restoredAt.delete(key);
    this.sweepAtSize = Math.max(1024, this.restoredAt.size * 2);
  }
}
