/** The one source of time and timers, so that tests can replace it. */
export interface Clock {
  /** Milliseconds since the Unix epoch. */
  now(): number;
  /** Runs `task` once, and returns a function that cancels it. */
  after(milliseconds: number, task: () => void): () => void;
}

// Node fires a longer timer at once.
const LONGEST_TIMER = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  after(milliseconds, task) {
    let timer: NodeJS.Timeout;
    const wait = (left: number) => {
      timer = left > LONGEST_TIMER ? setTimeout(wait, LONGEST_TIMER, left - LONGEST_TIMER) : setTimeout(task, left);
    };
    wait(milliseconds);
    return () => clearTimeout(timer);
  },
};

export function unixTime(clock: Clock): number {
  return Math.floor(clock.now() / 1000);
}
