import { createHook } from 'node:async_hooks';
import type { Clock } from '../../clock.ts';
import type { Activity } from '../../hooks/activity.ts';

const TIMEOUT_MS = 10_000;
/** These finish without the event loop, so `settle` covers them. */
const IMMEDIATE = new Set(['PROMISE', 'Microtask', 'TickObject']);

/**
 * Waits for async handlers that will finish by themselves, since they wait for a thread, a file, a socket or a real
 * timer. One that waits for the fake clock, or for a promise of the test's, is left alone: only the test can move it on.
 */
export class RunningHandlers {
  private readonly unfinished = new Set<Promise<unknown>>();
  private activity: Activity | undefined;
  private waitsForTest = true;
  private waiters = 0;
  private readonly wakers = new Set<() => void>();
  private readonly resources = createHook({
    init: (_id, type) => {
      if (!IMMEDIATE.has(type) && this.activity?.owner) this.waitsForTest = false;
    },
  });

  /** The same clock, which also notes when a plugin starts to wait for it. */
  watchClock(clock: Clock): Clock {
    return {
      now: () => clock.now(),
      after: (milliseconds, task) => {
        if (this.activity?.owner) {
          this.waitsForTest = true;
          this.wake();
        }
        return clock.after(milliseconds, task);
      },
    };
  }

  /** Starts to watch. The function returned waits for the handlers that have begun since, and must be called. */
  watch(activity: Activity | undefined, settle: () => Promise<void>): () => Promise<void> {
    if (this.waiters++ === 0) this.start(activity);
    return async () => {
      const deadline = performance.now() + TIMEOUT_MS;
      try {
        while (this.unfinished.size > 0 && !this.waitsForTest && performance.now() < deadline) {
          await this.nextChange(deadline);
          await settle();
        }
      } finally {
        if (--this.waiters === 0) this.stop();
      }
    };
  }

  private start(activity: Activity | undefined): void {
    this.activity = activity;
    this.waitsForTest = true;
    this.resources.enable();
    if (!activity) return;
    activity.onPromise = (promise) => {
      const finish = () => void (this.unfinished.delete(promise) && this.wake());
      this.unfinished.add(promise);
      promise.then(finish, finish);
    };
  }

  private stop(): void {
    this.resources.disable();
    this.unfinished.clear();
    if (this.activity) this.activity.onPromise = undefined;
    this.activity = undefined;
  }

  private wake(): void {
    for (const waker of this.wakers) waker();
  }

  private nextChange(deadline: number): Promise<void> {
    return new Promise((resolve) => {
      const waker = () => {
        clearTimeout(timer);
        this.wakers.delete(waker);
        resolve();
      };
      const timer = setTimeout(waker, deadline - performance.now());
      this.wakers.add(waker);
    });
  }
}
