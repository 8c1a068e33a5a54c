// Runs inside a project that has installed the package. It installs a higher version over a running Trestle.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { startIrcd } from 'trestle-irc/testing';

const run = promisify(execFile);

cpSync('node_modules/trestle-irc', 'next/package', { recursive: true });
const manifest = JSON.parse(readFileSync('next/package/package.json', 'utf8'));
writeFileSync('next/package/package.json', JSON.stringify({ ...manifest, version: '99.0.0' }));
await run('tar', ['-czf', 'next.tgz', '-C', 'next', 'package']);

const ircd = await startIrcd('inspircd3');
const config = {
  trestle: { keep_links: true, channels: ['#lobby'] },
  servers: { net: ircd.link },
  plugins: ['commands'],
};
writeFileSync('upgrade.yml', JSON.stringify(config));
const daemon = spawn('node_modules/.bin/trestle', ['run', 'upgrade.yml'], { stdio: ['ignore', 'pipe', 'inherit'] });
const exit = once(daemon, 'exit');
const log = [];
createInterface(daemon.stdout).on('line', (line) => log.push(line));
try {
  const alice = await ircd.connect('alice');
  await alice.join('#lobby');
  await alice.expect(/^:Trestle!\S+ JOIN/);
  alice.say('Trestle', 'version');
  await alice.expect(new RegExp(`NOTICE alice :.*${manifest.version}`));

  await run('npm', ['install', '--no-audit', '--no-fund', './next.tgz']);
  const { stdout } = await run('node_modules/.bin/trestle', ['restart', 'upgrade.yml']);
  assert.equal(stdout, 'Restarted as Trestle 99.0.0.\n');
  alice.say('Trestle', 'version');
  await alice.expect(/NOTICE alice :.*99\.0\.0/);
  assert.deepEqual(
    alice.lines.filter((line) => /^:Trestle!\S+ (QUIT|PART)/.test(line)),
    [],
  );

  daemon.kill('SIGTERM');
  assert.deepEqual(await exit, [0, null]);
  assert.deepEqual(
    log.filter((line) => /"level":"(warn|error)"/.test(line)),
    [],
  );
} finally {
  daemon.kill('SIGKILL');
  await ircd.stop();
}
