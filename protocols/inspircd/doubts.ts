import type { InspircdLink } from './config.ts';

/** Longer than a line takes to the uplink and back. */
const CROSSING_SECONDS = 10;
/** No channel has this name. */
const EVERY_CHANNEL = '*';

/**
 * When a join crosses the departure of the last member, a channel empties on one side of the link and lives on at the
 * other. A channel where that may have happened is merged again, once its lines have stopped crossing.
 */
export class Doubts {
  /** Sends our side of a channel and asks for the uplink's. */
  merge: (channel: string) => void = () => {};
  /** Folded name to the time at which we last removed a member, oldest first. */
  private readonly removals = new Map<string, number>();
  /** Folded name to the time of the latest doubt. */
  private readonly pending = new Map<string, number>();

  constructor(private readonly link: InspircdLink) {}

  /** We have removed a member from this channel, or from any. */
  noteRemoval(channel = EVERY_CHANNEL): void {
    const [key, now] = [this.link.toLower(channel), this.link.now()];
    if (this.removals.get(key) === now) return;
    this.removals.delete(key);
    this.removals.set(key, now);
    for (const [name, time] of this.removals) {
      if (time >= now - CROSSING_SECONDS) break;
      this.removals.delete(name);
    }
  }

  /** The channel has been made anew in our state. */
  noteCreation(channel: string): void {
    const since = this.link.now() - CROSSING_SECONDS;
    const keys = [this.link.toLower(channel), EVERY_CHANNEL];
    if (keys.some((key) => (this.removals.get(key) ?? 0) >= since)) this.doubt(channel);
  }

  doubt(channel: string): void {
    const key = this.link.toLower(channel);
    if (!this.pending.has(key)) this.mergeLater(key);
    this.pending.set(key, this.link.now());
  }

  private mergeLater(key: string): void {
    const since = this.link.now();
    this.link.after(CROSSING_SECONDS, () => {
      if ((this.pending.get(key) ?? 0) > since) this.mergeLater(key);
      else if (this.pending.delete(key)) this.merge(key);
    });
  }
}
