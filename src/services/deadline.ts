import type { Clock } from '../clock.ts';
import { TrestleError } from '../errors.ts';

/** Waits for `work`, but no longer than `seconds`. The work itself cannot be stopped, and its outcome is then ignored. */
export async function within(clock: Clock, seconds: number, work: unknown): Promise<void> {
  let cancel = () => {};
  const expiry = new Promise((_, reject) => {
    cancel = clock.after(seconds * 1000, () => reject(new TrestleError(`It did not finish in ${seconds} seconds.`)));
  });
  try {
    await Promise.race([work, expiry]);
  } finally {
    cancel();
  }
}
