import { resolve } from 'node:path';
import { HOLDER_VARIABLE } from '../holder/messages.ts';
import { REHASH_SIGNALS, STOP_SIGNALS } from './signals.ts';
import { tuneV8 } from './v8-settings.ts';

async function runAsHolder(config: string): Promise<void> {
  const [{ Holder }, { WorkerProcess }] = await Promise.all([
    import('../holder/holder.ts'),
    import('../holder/worker-process.ts'),
  ]);
  const holder = new Holder(resolve(config), (events) => new WorkerProcess(events));
  for (const signal of STOP_SIGNALS) process.on(signal, () => holder.stop(signal));
  for (const signal of REHASH_SIGNALS) process.on(signal, () => holder.rehash(signal));
  const code = await holder.finished;
  process.stderr.write('', () => process.exit(code));
}

/** Each of the three kinds of process imports only its own code. */
export async function run(config: string): Promise<void> {
  tuneV8();
  // A closed terminal or log pipe is no reason to drop the links.
  for (const output of [process.stdout, process.stderr]) output.on('error', () => undefined);
  const holderProtocol = process.env[HOLDER_VARIABLE];
  // A program that a plugin starts must not take itself for a worker.
  delete process.env[HOLDER_VARIABLE];
  if (holderProtocol) return (await import('./daemon.ts')).runAsWorker(config, Number(holderProtocol));
  const { keepsLinks } = await import('../holder/keep-links.ts');
  return keepsLinks(config) ? runAsHolder(config) : (await import('./daemon.ts')).runAsOneProcess(config);
}
