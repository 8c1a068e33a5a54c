import { readlink, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

/** For the few things that raise no event: a port that opens, a lock that is freed, a server that links. */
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
  // A link is made and given its content in one step.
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
