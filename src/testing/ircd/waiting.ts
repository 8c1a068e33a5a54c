import { readlink, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

/** Polls for something that raises no event, such as a port opening or a server linking. */
export async function pollUntil(what: string, isDone: () => Promise<boolean>, timeout = 60_000): Promise<void> {
  const deadline = performance.now() + timeout;
  while (!(await isDone())) {
    if (performance.now() > deadline) throw new Error(`Waited ${timeout / 1000} s in vain for ${what}`);
    await delay(20);
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Runs `task` while no other process of this user runs one of the same name. */
export async function oneAtATime(name: string, task: () => Promise<void>): Promise<void> {
  // The lock is a symlink, because it is created with its content, the PID, in one atomic step.
  const lock = join(tmpdir(), `trestle-${encodeURIComponent(name)}-${process.getuid?.()}.lock`);
  await pollUntil(`the lock ${lock}`, async () => {
    try {
      await symlink(String(process.pid), lock);
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      const holder = await readlink(lock).catch(() => undefined);
      if (holder && !isRunning(Number(holder))) await rm(lock, { force: true });
      return false;
    }
  });
  try {
    await task();
  } finally {
    await rm(lock, { force: true });
  }
}
