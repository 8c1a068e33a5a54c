import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { killRounds } from './kill.ts';
import { eventually } from './support/eventually.ts';
import { Site } from './support/site.ts';
import { storedText } from './support/stored.ts';

const NOT_SAVED = /^Error: The change could not be saved, so it was not made: /;

/** Runs `script` in a mount namespace of its own, and then the daemon. */
const inNamespace = (script) => ['unshare', '--map-root-user', '--mount', 'sh', '-c', `${script} && exec "$@"`, 'sh'];

function itWith([command, ...args]) {
  if (spawnSync(command, [...args, 'true']).status === 0) return it;
  process.stderr.write(`SKIPPED disk tests that need ${command}, which does not work here\n`);
  return it.skip;
}
const itWithMounts = itWith(inNamespace('mount -t tmpfs tmpfs /mnt'));

async function openSite() {
  const site = await Site.open(2);
  onTestFinished(() => site.close());
  mkdirSync(join(site.folder, 'disk'));
  return site;
}

const ON_DISK = { trestle: { data_dir: 'disk', pid_dir: 'disk' } };

/** Between `spoil` and `mend` no change can be saved. Each is refused, and nothing else suffers. */
async function survives(site, folder, { spoil, mend }) {
  const [hub] = site.hubs;
  expect(await hub.ask('ModeBot', 'setacc #c *!*@before v')).toMatch(/^Done/);
  spoil();
  // The journal may have room for a few more.
  let accepted = 0;
  await eventually(async () =>
    expect(await hub.ask('ModeBot', `setacc #d *!*@late${++accepted}x v`)).toMatch(NOT_SAVED),
  );
  for (let i = 0; i < 50; i++) expect(await hub.ask('ModeBot', 'setacc #c *!*@refused v')).toMatch(NOT_SAVED);
  expect(await hub.ask('ModeBot', 'delacc #c *!*@before')).toMatch(NOT_SAVED);
  expect(await hub.ask('Trestle', 'destroy #c')).toMatch(NOT_SAVED);
  expect(await hub.ask('Trestle', 'create n1#refused')).toMatch(NOT_SAVED);
  expect(await hub.ask('ModeBot', 'delacc #c *!*@refused')).toMatch(/has no entry/);
  hub.arrive(['#c']);
  await site.converged({ expected: /could not be saved/ });

  mend();
  expect(await hub.ask('ModeBot', 'setacc #c *!*@after v')).toMatch(/^Done/);
  const late = Array.from({ length: accepted - 1 }, (_, i) => `late${i + 1}x`);
  const stored = storedText(folder);
  expect(new Set(stored.match(/before|after|refused|late\d+x/g))).toEqual(new Set(['before', 'after', ...late]));
  expect(stored).toContain('channel n0 #c');
  expect(site.hubs.map(({ links }) => links)).toEqual([1, 1]);
}

it('has every confirmed change after kill -9', { timeout: 180_000 }, async () => {
  expect((await killRounds(3)).confirmed).toBeGreaterThanOrEqual(3);
});

itWithMounts('carries on when the disk with its database, log file and console output is full', async () => {
  const site = await openSite();
  const config = { ...ON_DISK, logging: { log_dir: 'disk', files: { main: { loglevel: 'DEBUG' } } } };
  const wrapper = inNamespace('mount -t tmpfs -o size=1m tmpfs disk && exec >disk/console');
  const { child } = await site.startRelay(3, { config, wrapper });
  const disk = `/proc/${child.pid}/cwd/disk`;
  const ballast = join(disk, 'ballast');
  await survives(site, disk, {
    spoil: () => expect(() => writeFileSync(ballast, Buffer.alloc(2 ** 20))).toThrow('ENOSPC'),
    mend: () => rmSync(ballast),
  });
  await eventually(() => expect(readFileSync(join(disk, 'console'), 'utf8')).toContain('*!*@after'));
});

itWith(['prlimit'])('carries on when every write to the disk fails', async () => {
  const site = await openSite();
  const { child } = await site.startRelay(3, { config: ON_DISK });
  const limit = (bytes) => execFileSync('prlimit', [`--pid=${child.pid}`, `--fsize=${bytes}:`]);
  await survives(site, join(site.folder, 'disk'), { spoil: () => limit(0), mend: () => limit('unlimited') });
});

itWithMounts('does not start on a read-only disk, says why, and has its data afterwards', async () => {
  const site = await openSite();
  const [hub] = site.hubs;
  await site.start({ config: ON_DISK });
  expect(await hub.ask('ModeBot', 'setacc #c *!*@before v')).toMatch(/^Done/);
  await site.daemon.kill();

  const refused = site.spawn({ config: ON_DISK, wrapper: inNamespace('mount --bind -o ro disk disk') });
  expect(await refused.ended).toEqual([1, null]);
  expect(refused.stderr).toMatch(/disk\/trestle.*read-?only/);
  expect(refused.stderr).not.toMatch(/^ +at /m);

  await site.start({ config: ON_DISK });
  expect(await hub.ask('ModeBot', 'delacc #c *!*@before')).toMatch(/^Done/);
});
