export type ActivityKind = 'message' | 'ctcp' | 'join' | 'nick' | 'knock';

/** A flood limit above this counts as reached at this many events. */
const REMEMBERED = 32;

/** When the latest events in a shared channel happened. This tells an IRCd's flood defence from an oper's override. */
export class Activity {
  private readonly rings: Partial<Record<ActivityKind, { readonly times: number[]; count: number }>> = {};

  record(kind: ActivityKind, now: number): void {
    this.rings[kind] ??= { times: [], count: 0 };
    const ring = this.rings[kind];
    ring.times[ring.count++ % REMEMBERED] = now;
  }

  /** Whether there were at least `count` events of this kind since the time `since`. */
  reached(kind: ActivityKind, count: number, since: number): boolean {
    const recent = this.rings[kind]?.times.filter((time) => time >= since) ?? [];
    return recent.length >= Math.min(count, REMEMBERED);
  }
}
