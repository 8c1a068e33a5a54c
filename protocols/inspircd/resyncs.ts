import type { InspircdLink } from './config.ts';

/** This is assumed to be longer than a line takes to reach the uplink and be answered. */
const ROUND_TRIP_SECONDS = 10;
/** The key for a removal that may affect any channel, such as a SQUIT. It is not a legal channel name. */
const EVERY_CHANNEL = '*';

/**
 * Schedules channels to be synchronised with the uplink again. If one side removes a channel's last member while a join
 * from the other side is on its way, only one side destroys the channel, and they then disagree on its modes. A channel
 * where that may have happened is resynchronised after a quiet period.
 */
export class PendingResyncs {
  /** Called when a channel is due. It should burst our members and ask the uplink for its own. */
  onDue: (channel: string) => void = () => {};
  /** Maps a folded channel name to the time at which we last removed a member, oldest first. */
  private readonly removals = new Map<string, number>();
  /** Maps a folded channel name to the time at which it was last scheduled. */
  private readonly pending = new Map<string, number>();

  constructor(private readonly link: InspircdLink) {}

  /** Records that we removed a member from this channel or, without one, from any channel. */
  noteRemoval(channel = EVERY_CHANNEL): void {
    const [key, now] = [this.link.toLower(channel), this.link.now()];
    if (this.removals.get(key) === now) return;
    this.removals.delete(key);
    this.removals.set(key, now);
    for (const [name, time] of this.removals) {
      if (time >= now - ROUND_TRIP_SECONDS) break;
      this.removals.delete(name);
    }
  }

  /** Schedules a new channel if we removed a member just before, since the uplink may still have the old one. */
  noteCreation(channel: string): void {
    const since = this.link.now() - ROUND_TRIP_SECONDS;
    const keys = [this.link.toLower(channel), EVERY_CHANNEL];
    if (keys.some((key) => (this.removals.get(key) ?? 0) >= since)) this.schedule(channel);
  }

  schedule(channel: string): void {
    const key = this.link.toLower(channel);
    if (!this.pending.has(key)) this.startTimer(key);
    this.pending.set(key, this.link.now());
  }

  private startTimer(key: string): void {
    const since = this.link.now();
    this.link.after(ROUND_TRIP_SECONDS, () => {
      if ((this.pending.get(key) ?? 0) > since) this.startTimer(key);
      else if (this.pending.delete(key)) this.onDue(key);
    });
  }
}
