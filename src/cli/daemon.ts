import { Socket } from 'node:net';
import { TrestleError } from '../errors.ts';
import { HOLDER_DESCRIPTOR, HOLDER_PROTOCOL } from '../holder/messages.ts';
import { Instance } from '../host/instance.ts';
import { REHASH_SIGNALS, STOP_SIGNALS } from './signals.ts';

/** A clean stop takes less than this, unless a plugin's clean-up hangs. */
const STOP_TIMEOUT_MS = 10_000;

function actOnSignal(trestle: Instance, signal: string): void {
  if (REHASH_SIGNALS.includes(signal)) {
    trestle.log.info(`Rehashing on ${signal}`);
    // A failed rehash logs its own errors.
    trestle.rehash().catch(() => undefined);
    return;
  }
  trestle.log.info(`Stopping on ${signal}`);
  setTimeout(() => {
    trestle.log.error("A plugin's clean-up is not finishing; stopping without it");
    process.exit(1);
  }, STOP_TIMEOUT_MS);
  void trestle.stop();
}

async function runUntil(trestle: Instance, finished: Promise<void>): Promise<void> {
  // Errors in a plugin's own timers and promises bypass the try/catch around its handlers.
  const logUncaught = (err: unknown) =>
    (trestle.running?.core.activity.owner?.log ?? trestle.log).error({ err }, 'An error went uncaught');
  process.on('uncaughtException', logUncaught).on('unhandledRejection', logUncaught);
  // With every link down and autoconnect off, nothing else would keep the process waiting for a rehash.
  setInterval(() => undefined, 2 ** 30);
  await finished;
  process.stdout.write('', () => process.exit(0));
}

export async function runAsOneProcess(config: string): Promise<void> {
  const trestle = new Instance(config, { controlSocket: true });
  for (const signal of [...STOP_SIGNALS, ...REHASH_SIGNALS]) process.on(signal, () => actOnSignal(trestle, signal));
  await trestle.start();
  await runUntil(trestle, trestle.stopped);
}

export async function runAsWorker(config: string, holderProtocol: number): Promise<void> {
  if (holderProtocol !== HOLDER_PROTOCOL)
    throw new TrestleError('This version cannot work with the running holder. Stop Trestle and start it again.');
  const { Worker } = await import('./worker.ts');
  let isStopping = false;
  const onSignal = (signal: string) => {
    // A terminal and systemd signal both processes, and the holder passes its own signal on.
    if (isStopping) return;
    isStopping = STOP_SIGNALS.includes(signal);
    if (isStopping) worker.noteStopSignal();
    actOnSignal(worker.trestle, signal);
  };
  const pipe = new Socket({ fd: HOLDER_DESCRIPTOR });
  const worker = new Worker(config, pipe, onSignal);
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  for (const signal of REHASH_SIGNALS) process.on(signal, () => undefined);
  try {
    await Promise.race([worker.started, worker.finished]);
  } catch (error) {
    // The pipe, or a timer that a plugin's file started, would keep the process alive.
    console.error(error instanceof TrestleError ? error.message : error);
    process.stderr.write('', () => process.exit(1));
    return;
  }
  await runUntil(worker.trestle, worker.finished);
}
