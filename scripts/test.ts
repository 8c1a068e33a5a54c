// Runs vitest with the given arguments: in a network namespace of its own, if an IRCd that needs one is installed.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { unpackDebianPackage } from '../src/testing/ircd/debian.ts';
import { NotInstalledError } from '../src/testing/ircd/description.ts';
import { findIrcd, ircdKinds } from '../src/testing/ircd/kinds.ts';
import { handOver } from './hand-over.ts';

/** The tests that need a missing program report it. */
function passOverMissing(error: unknown): undefined {
  if (!(error instanceof NotInstalledError)) throw error;
}

/** Also unpacks all the Debian packages that tests use, which must happen while there is still a network. */
async function needsNamespace(): Promise<boolean> {
  for (const name of ['anope', 'atheme-services', 'znc']) await unpackDebianPackage(name).catch(passOverMissing);
  let needed = false;
  for (const kind of ircdKinds) if ((await findIrcd(kind).catch(passOverMissing))?.needsLoopbackOnly) needed = true;
  return needed;
}

const vitest = join(dirname(createRequire(import.meta.url).resolve('vitest/package.json')), 'vitest.mjs');
const isolated = [process.execPath, ...process.execArgv, fileURLToPath(new URL('isolated.ts', import.meta.url))];

/** Where no namespace can be made, the tests of those IRCds say that they are skipped, and in CI they fail. */
function allowsNamespace(): boolean {
  const { status, stderr } = spawnSync(process.execPath, [...isolated.slice(1), 'true'], { encoding: 'utf8' });
  const reason = /^(?:Error|unshare|mount|RTNETLINK).*/m.exec(stderr)?.[0] ?? stderr;
  if (status !== 0) process.stderr.write(`No network namespace can be made here. ${reason}\n`);
  return status === 0;
}

handOver([
  ...((await needsNamespace()) && allowsNamespace() ? isolated : []),
  process.execPath,
  vitest,
  'run',
  ...process.argv.slice(2),
]);
