const SWEEP_INTERVAL_MS = 5000;

/** Values that are forgotten after a while. Times are in milliseconds. */
export class ExpiringMap<Value> {
  private readonly entries = new Map<string, { readonly value: Value; readonly until: number }>();
  private nextSweep = 0;

  get(key: string, now: number): Value | undefined {
    const entry = this.entries.get(key);
    return entry && entry.until > now ? entry.value : undefined;
  }

  set(key: string, value: Value, now: number, lifetime: number): void {
    if (now >= this.nextSweep) {
      this.nextSweep = now + SWEEP_INTERVAL_MS;
      for (const [other, { until }] of this.entries) if (until <= now) this.entries.delete(other);
    }
    this.entries.set(key, { value, until: now + lifetime });
  }

  delete(key: string): void {
    this.entries.delete(key);
  }

  clear(): void {
    this.entries.clear();
  }
}
