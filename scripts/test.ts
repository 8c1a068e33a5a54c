// Runs vitest with the given arguments: in a network namespace of its own, if an IRCd that needs one is installed.
import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { NotInstalledError } from '../src/testing/ircd/description.ts';
import { findIrcd, ircdKinds, whyRefused } from '../src/testing/ircd/kinds.ts';
import { findOnPath } from '../src/testing/ircd/programs.ts';

/** Finding the IRCds also unpacks Debian's, which must happen while there is still a network. */
async function needsNamespace(): Promise<boolean> {
  let needed = false;
  for (const kind of ircdKinds) {
    try {
      if (whyRefused(await findIrcd(kind))) needed = true;
    } catch (error) {
      // The tests that need this IRCd report it.
      if (!(error instanceof NotInstalledError)) throw error;
    }
  }
  return needed;
}

function inNamespace(command: string[]): string[] {
  const [unshare, ip] = [findOnPath('unshare'), findOnPath('ip')];
  if (!unshare || !ip) {
    throw new Error('Solanum and charybdis need a network namespace: sudo apt-get install util-linux iproute2');
  }
  // An ordinary user keeps their own id, as IRCds refuse to run as root.
  const user = process.getuid?.() === 0 ? [] : ['--map-current-user', '--keep-caps'];
  return [unshare, '--net', ...user, 'sh', '-c', '"$0" link set lo up && exec "$@"', ip, ...command];
}

const vitest = join(dirname(createRequire(import.meta.url).resolve('vitest/package.json')), 'vitest.mjs');
const command = [process.execPath, vitest, 'run', ...process.argv.slice(2)];
const [program = '', ...args] = (await needsNamespace()) ? inNamespace(command) : command;

const child = spawn(program, args, { stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
child.on('exit', (code) => process.exit(code ?? 1));
