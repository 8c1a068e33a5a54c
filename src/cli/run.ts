import { setFlagsFromString } from 'node:v8';
import { Instance } from '../host/instance.ts';

/** A clean stop takes less than this, unless a plugin's clean-up hangs. */
const STOP_TIMEOUT_MS = 10_000;

export async function run(config: string): Promise<void> {
  // A burst and live traffic take different paths, so V8 compiles the hot code twice. With less inlining that is quicker.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  const trestle = new Instance(config, { controlSocket: true });

  const stop = (signal: string) => {
    trestle.log.info(`Stopping on ${signal}`);
    setTimeout(() => {
      trestle.log.error("A plugin's clean-up is not finishing; stopping without it");
      process.exit(1);
    }, STOP_TIMEOUT_MS);
    void trestle.stop();
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
  // A failed rehash logs its own errors, so they are ignored here.
  const rehash = (signal: string) => {
    trestle.log.info(`Rehashing on ${signal}`);
    trestle.rehash().catch(() => undefined);
  };
  // Scripts written for PyLink may send SIGUSR1, on which Node would otherwise open its debugger.
  process.on('SIGHUP', rehash).on('SIGUSR1', rehash);
  // A closed terminal or log pipe is no reason to drop the links.
  process.stdout.on('error', () => undefined);

  await trestle.start();

  // Errors in a plugin's own timers and promises bypass the try/catch around its handlers.
  const logUncaught = (err: unknown) =>
    (trestle.running?.core.activity.owner?.log ?? trestle.log).error({ err }, 'An error went uncaught');
  process.on('uncaughtException', logUncaught).on('unhandledRejection', logUncaught);

  // With every link down and autoconnect off, nothing else would keep the process waiting for a rehash.
  setInterval(() => undefined, 2 ** 30);
  await trestle.stopped;
  process.stdout.write('', () => process.exit(0));
}
