import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 5;

/** Tries `check` until it stops throwing, and rethrows when time is up. For what another process does in its own time. */
export async function eventually(check, seconds = 40) {
  for (const deadline = Date.now() + seconds * 1000; ; await sleep(POLL_MS)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
