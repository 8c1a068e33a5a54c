import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { folderWith, SERVERS } from '../config/support.ts';
import { spawnCli } from './support.ts';

const urlOf = (path) => new URL(path, import.meta.url).href;

afterEach(() => vi.unstubAllEnvs());

/** Runs Trestle with Relay until it has dialled its uplink. Returns a function that reads a report of the probe. */
async function start(moreConfig = '') {
  const uplink = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
  onTestFinished(() => void uplink.close());
  await once(uplink, 'listening');
  const config = `${SERVERS.replace('7000', uplink.address().port)}plugins: [commands, relay]\n${moreConfig}`;
  const folder = folderWith({ 't.yml': config });
  vi.stubEnv('NODE_OPTIONS', `--import=${urlOf('footprint-probe.mjs')}`);
  const { child, done } = spawnCli(folder, 'run', 't.yml');
  await Promise.race([once(uplink, 'connection'), done]);
  child.kill('SIGTERM');
  // V8 complains on standard error of a flag that it does not know.
  expect(await done).toMatchObject({ code: 0, stderr: '' });
  return (name) => {
    const { youngMiB, scripts } = JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8'));
    const loads = (part) => scripts.some((url) => url.includes(part));
    const packages = Object.keys(manifest.dependencies).filter((one) => loads(`/node_modules/${one}/`));
    const protocols = new Set(scripts.flatMap((url) => /\/protocols\/(\w+)\/index\.ts/.exec(url)?.[1] ?? []));
    const builtIns = ['tls', 'http'].filter((one) => scripts.includes(`node:${one}`));
    return { youngMiB, packages, protocols: [...protocols], builtIns };
  };
}

const DAEMON = {
  packages: ['any-ascii', 'better-sqlite3', 'pino', 'yaml', 'zod'],
  protocols: ['inspircd'],
  builtIns: [],
};

it('a plain start loads only what its config uses, and keeps the young generation small', async () => {
  const { youngMiB, ...loaded } = (await start())('first');
  expect(loaded).toEqual(DAEMON);
  // Left alone, it would be 32 MiB. It may double once more before Trestle hears that it has grown.
  expect(youngMiB).toBeLessThanOrEqual(16);
});

it('a holder loads neither the schema nor a protocol module', async () => {
  const report = await start('trestle: { keep_links: true }');
  expect(report('first')).toMatchObject({ packages: ['better-sqlite3', 'yaml'], protocols: [], builtIns: [] });
  expect(report('worker')).toMatchObject(DAEMON);
});

it('the young generation grows only once the heap is large', async () => {
  const program = `
    import { setImmediate } from 'node:timers/promises';
    import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
    import { tuneV8 } from '${urlOf('../../src/cli/v8-settings.ts')}';
    tuneV8();
    const kept = [];
    for (const heapMiB of [100, 250]) {
      while (getHeapStatistics().used_heap_size < heapMiB * 2 ** 20)
        kept.push(await setImmediate(Array.from({ length: 100 }, () => new Array(1000).fill(0))));
      console.log(getHeapSpaceStatistics().find((space) => space.space_name === 'new_space').space_size);
    }`;
  const args = ['--import', 'tsx', '--input-type=module', '--eval', program];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  const [whileSmall, onceLarge] = stdout.split('\n').map((bytes) => bytes / 2 ** 20);
  expect(whileSmall).toBeLessThanOrEqual(16);
  expect(onceLarge).toBeGreaterThan(16);
});
