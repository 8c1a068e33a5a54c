import type { Clock } from '../clock.ts';

/** Pings at an interval, and gives up on an uplink that has sent nothing for a whole interval after a ping. */
export class Keepalive {
  lag: number | undefined;
  private silentTicks = 0;
  private pingedAt: number | undefined;
  private cancel: () => void;

  constructor(
    private readonly clock: Clock,
    private readonly seconds: () => number,
    private readonly ping: () => void,
    private readonly onTimeout: (silentSeconds: number) => void,
  ) {
    this.cancel = this.schedule();
  }

  heard(): void {
    this.silentTicks = 0;
  }

  pingNow(): void {
    this.pingedAt = this.clock.now();
    this.ping();
  }

  ponged(): void {
    if (this.pingedAt !== undefined) this.lag = this.clock.now() - this.pingedAt;
    this.pingedAt = undefined;
  }

  restart(): void {
    this.stop();
    this.heard();
    this.cancel = this.schedule();
  }

  stop(): void {
    this.cancel();
  }

  private schedule(): () => void {
    return this.clock.after(this.seconds() * 1000, () => {
      if (this.silentTicks++ > 0) {
        this.onTimeout(this.seconds());
        return;
      }
      this.cancel = this.schedule();
      this.pingNow();
    });
  }
}
