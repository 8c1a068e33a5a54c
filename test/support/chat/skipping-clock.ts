import { expect } from 'vitest';

/** A clock that runs like the real one, and can jump ahead. Trestle and a fake service share it. */
export class SkippingClock {
  offset = 0;
  timers = new Set();

  now() {
    return Date.now() + this.offset;
  }

  after(milliseconds, task) {
    const timer = { at: this.now() + milliseconds, task };
    this.timers.add(timer);
    this.arm(timer);
    return () => {
      clearTimeout(timer.handle);
      this.timers.delete(timer);
    };
  }

  skip(seconds) {
    this.offset += seconds * 1000;
    for (const timer of this.timers) this.arm(timer);
  }

  /** Like `expect.poll`, with the clock running a hundred times as fast meanwhile. */
  hurry(read) {
    const skipAndRead = () => {
      this.skip(0.5);
      return read();
    };
    return expect.poll(skipAndRead, { timeout: 20_000, interval: 5 });
  }

  arm(timer) {
    clearTimeout(timer.handle);
    const run = () => {
      this.timers.delete(timer);
      timer.task();
    };
    timer.handle = setTimeout(run, Math.min(timer.at - this.now(), 2 ** 31 - 1));
  }
}
