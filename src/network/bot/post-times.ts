import type { Rate } from '../../rate-limiter.ts';

/** No service counts posts over a longer time. */
const REMEMBERED_MS = 10 * 60 * 1000;
const REMEMBERED_POSTS = 200;

/** The times of the latest posts. Services count posts in a sliding window, so a refilling allowance would not do. */
export class PostTimes {
  private readonly times: number[] = [];

  add(now: number): void {
    if (this.times.push(now) > REMEMBERED_POSTS) this.times.shift();
  }

  /** The earliest time at which another post keeps to every rate. */
  nextAllowed(rates: readonly Rate[]): number {
    return Math.max(0, ...rates.map(({ count, seconds }) => (this.times.at(-count) ?? -Infinity) + seconds * 1000));
  }

  isStale(now: number): boolean {
    return now - (this.times.at(-1) ?? 0) > REMEMBERED_MS;
  }
}
