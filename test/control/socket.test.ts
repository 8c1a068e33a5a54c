import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { rehash, status, stop } from '../../src/cli/control.ts';
import { folderWith, SERVERS } from '../config/support.ts';
import { captureConsole, instanceWith } from './support.ts';

it.each(['.', 'long-'.repeat(25)])('is private, and goes with its instance (in %s)', async (dataDir) => {
  const { trestle, file, data, create } = instanceWith('', { dataDir });
  const printed = captureConsole();
  await expect(status(file, {})).rejects.toThrow('Trestle is not running with');
  await trestle.start();
  expect(statSync(join(data, 't.sock')).mode & 0o777).toBe(0o600);
  await expect(create().start()).rejects.toThrow('Another Trestle is running');
  await status(file, { json: true });
  expect(JSON.parse(printed[0]).networks).toMatchObject([{ name: 'net', state: 'down', connecting: true }]);
  await stop(file);
  expect([existsSync(join(data, 't.sock')), existsSync(join(data, 't.pid'))]).toEqual([false, false]);
});

it('is still found while the config is broken, and refuses that config', async () => {
  const { trestle, file, write } = instanceWith('', { dataDir: 'data' });
  await trestle.start();
  write('plugins: "unclosed');
  await expect(rehash(file)).rejects.toThrow(/t.yml:\d+: .*\nThe config has errors, so nothing was changed/);
  const printed = captureConsole();
  await status(file, {});
  expect(printed[0]).toMatch(/net: down since .* UTC.*\n +Next try: under way/);
});

it.runIf(process.platform === 'linux')('is still found after data_dir is edited', async () => {
  const { trestle, file } = instanceWith('', { dataDir: 'data' });
  await trestle.start();
  writeFileSync(file, readFileSync(file, 'utf8').replace('/data,', '/moved,'));
  const printed = captureConsole();
  await rehash(file);
  await stop(file);
  expect(printed).toEqual(['data_dir applies from the next start (warning)', 'Rehashed, with 1 warning.', 'Stopped.']);
});

it('warns of an edited data_dir for as long as it differs from the one in use', async () => {
  const { trestle, file } = instanceWith('', { dataDir: 'data' });
  await trestle.start();
  const original = readFileSync(file, 'utf8');
  writeFileSync(file, original.replace('/data,', '/moved,'));
  await trestle.rehash();
  expect(await trestle.rehash()).toEqual(['data_dir applies from the next start']);
  writeFileSync(file, original);
  expect(await trestle.rehash()).toEqual([]);
});

it('says what to do after pid_dir is edited too', async () => {
  const { trestle, file } = instanceWith('', { dataDir: 'data' });
  await trestle.start();
  writeFileSync(file, readFileSync(file, 'utf8').replaceAll('/data', '/moved'));
  await expect(stop(file)).rejects.toThrow(/put the old data_dir back, run "trestle stop .*t.yml", and then/);
});

it('tells why a network is left out, without the secret', async () => {
  const far = SERVERS.replace('servers:\n  net', '  far').replace('inspircd', 'inspircd\n      sendpass hunter2');
  const { trestle, file } = instanceWith(far);
  await trestle.start();
  const printed = captureConsole();
  await status(file, {});
  expect(printed[0]).toContain('servers.far.protocol');
  expect(printed[0]).not.toContain('hunter2');
});

it("does not take another config's daemon for its own", async () => {
  const { trestle, data } = instanceWith();
  await trestle.start();
  const other = join(folderWith(), 't.yml');
  writeFileSync(other, `trestle: { data_dir: ${data} }`);
  await expect(stop(other)).rejects.toThrow(/not running with .*: the one on .*t.sock runs with/);
  expect(trestle.running).toBeDefined();
});

it('answers each line as JSON-RPC 2.0 has it', async () => {
  const { trestle, data } = instanceWith();
  await trestle.start();
  const call = (method, params, id = 1) => JSON.stringify({ jsonrpc: '2.0', id, method, params });
  const lines = [
    '{nope',
    '{"method":"status"}',
    call('constructor'),
    call('command', ['net', 'Trestle', 'a\nb']),
    call('command', ['gone', 'Trestle', 'help']),
    '{"jsonrpc":"2.0","method":"status"}',
    `[${call('command', ['net', 'trestle', 'status'], 'x')}]`,
  ];
  const answers = (await text(connect(join(data, 't.sock')).end(lines.join('\n')))).trim().split('\n');
  expect(answers.map((line) => JSON.parse(line))).toMatchObject([
    ...[-32700, -32600, -32601, -32602, -32000].map((code) => ({ error: { code } })),
    [{ id: 'x', result: { ok: true } }],
  ]);
});
