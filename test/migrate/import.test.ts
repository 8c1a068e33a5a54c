import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Instance } from '../../src/host/instance.ts';
import { convertAutomode } from '../../src/migrate/automode.ts';
import { importPylink } from '../../src/migrate/import.ts';
import { openDatabase } from '../../src/store/database.ts';
import { createStore } from '../../src/store/store.ts';
import { memoryDial } from '../../src/testing/memory-wire.ts';
import { folderWith, SERVERS } from '../config/support.ts';
import { PYLINK_FILES } from './support.ts';

function install(files, name = 'pylink.yml') {
  const folder = folderWith(files);
  const networks = ['alpha', 'beta', 'Gamma', 'delta'].map((network) => `  ${network}: *link\n`).join('');
  const main = `pylink: { data_dir: ${folder}, pid_dir: ${folder} }\nlogging: { console: ERROR }\n`;
  writeFileSync(join(folder, name), SERVERS.replace('net:', 'net: &link') + networks + main);
  /** Starts, lets `use` see the stores, and stops. Resolves to the log. */
  async function run(use = () => {}) {
    const logs = [];
    const log = { write: (line) => logs.push(JSON.parse(line).msg.replaceAll(`${folder}/`, '')) };
    const trestle = new Instance(join(folder, name), { dial: memoryDial(() => {}), log });
    await trestle.start();
    try {
      const { database } = trestle.running.core;
      use({ relay: createStore(database, 'relay'), automode: createStore(database, 'automode') });
    } finally {
      await trestle.stop();
    }
    return logs;
  }
  return { folder, run };
}

it('takes both databases, says what will differ, and leaves the originals', async () => {
  const { folder, run } = install(PYLINK_FILES);
  const logs = await run(({ relay, automode }) => {
    expect([relay.entries().length, automode.entries().length]).toEqual([8, 13]);
    expect(relay.get('channel alpha #staff')).toEqual({
      network: 'alpha',
      channel: '#staff',
      links: [{ network: 'beta', channel: '#opers' }],
      claim: ['alpha', 'beta'],
      whitelist: true,
      allowed: ['Gamma', 'beta'],
      denied: ['delta'],
      modedelta: [],
      description: '',
      creator: 'Keeper!admin@staff.alpha.example',
      created: 1600086400.75,
    });
    expect(relay.get('channel beta #oldtimer')).not.toHaveProperty('creator');
    expect(relay.get('channel delta #games').modedelta).toEqual([['sslonly', null]]);
    expect(relay.get('channel alpha #cafÉ-日本語').description).toBe('Ünïcödé ☕ 🎉');
    expect(automode.get('entry alpha ##help $pylinkacc:keeper')).toMatchObject({ channel: '##help', modes: 'o' });
  });
  expect(logs).toEqual([
    'Created the database pylink.sqlite',
    expect.stringMatching(/^Imported 8 channels with 9 links from pylinkrelay.db/),
    expect.stringMatching(/beta#oldtimer: the network gonenet is not in the config/),
    expect.stringMatching(/delta#games: the stray -regonly/),
    expect.stringMatching(/^Imported 13 entries for 6 channels from automode.db/),
    expect.stringMatching(/beta#help: \*!\*@spam.example has b, .* now banned and kicked/),
  ]);
  for (const [name, bytes] of Object.entries(PYLINK_FILES)) expect(readFileSync(join(folder, name))).toEqual(bytes);
});

it('imports once, even if all that it took is deleted and the files are damaged later', async () => {
  const { folder, run } = install(PYLINK_FILES);
  await run(({ automode }) => automode.entries().map(([key]) => automode.delete(key)));
  writeFileSync(join(folder, 'pylinkrelay.db'), 'damaged');
  expect(await run(({ automode }) => expect(automode.entries()).toEqual([]))).toEqual([
    expect.stringContaining('pylinkrelay.db: this file is not imported'),
  ]);
});

it("finds another instance's files by its name, and reads no unfinished save", async () => {
  const files = { ...PYLINK_FILES, 'automode-my.net.db': '{"net#c": {"a": "o"}}', 'automode-my.net.db.tmp': '{' };
  const logs = await install(files, 'my.net.yml').run(({ relay }) => expect(relay.entries()).toEqual([]));
  expect(logs.slice(1)).toEqual([
    expect.stringMatching(/^Imported 1 entry for 1 channel from automode-my.net.db/),
    expect.stringContaining('automode-my.net.db.tmp is a save that PyLink did not finish'),
  ]);
});

it('says when PyLink has saved newer data since the import, and takes it as advised', async () => {
  const { folder, run } = install(PYLINK_FILES);
  await run();
  writeFileSync(join(folder, 'automode.db'), PYLINK_FILES['automode.db']);
  expect(await run()).toEqual([]);
  writeFileSync(join(folder, 'automode.db'), '{"alpha#new": {"$ircop": "o"}}');
  expect(await run()).toEqual([expect.stringMatching(/^automode.db: .*it has newer data.*move pylink.sqlite away/)]);
  rmSync(join(folder, 'pylink.sqlite'));
  await run(({ automode }) => expect(automode.count()).toBe(1));
});

it('does not import over data of its own', async () => {
  const { folder, run } = install({});
  await run(({ automode }) => automode.set('mine', 1));
  writeFileSync(join(folder, 'automode.db'), PYLINK_FILES['automode.db']);
  const logs = await run(({ automode }) => expect(automode.entries()).toEqual([['mine', 1]]));
  expect(logs).toEqual([
    expect.stringContaining('automode.db: this file is not imported: automode has data of its own'),
  ]);
});

it.each([
  ['pylinkrelay.db', PYLINK_FILES['pylinkrelay.db'].subarray(0, 300), 'it is cut short'],
  ['pylinkrelay.db', '', 'it is empty'],
  ['pylinkrelay.db', Buffer.from('\x80\x04].', 'latin1'), 'it is not a Relay database'],
  ['pylinkrelay.db', Buffer.from('\x80\x04}\x8c\x01a\x8c\x02#c\x86}s.', 'latin1'), 'a#c has no valid links'],
  ['automode.db', PYLINK_FILES['automode.db'].subarray(0, 300), 'it is cut short, or not JSON'],
  ['automode.db', '{"a#c": {"m": 1}}', 'the modes of m in a#c are not letters'],
  ['automode.db', '{"a": {"m": "o"}}', 'a is not a network and a channel'],
])('stops for a damaged %s (%#), and imports both once it is restored', async (name, content, cause) => {
  const { folder, run } = install({ ...PYLINK_FILES, [name]: content });
  await expect(run()).rejects.toThrow(`${join(folder, name)} cannot be imported: ${cause}`);
  expect(existsSync(join(folder, 'pylink.sqlite')), String(readdirSync(folder))).toBe(false);
  writeFileSync(join(folder, name), PYLINK_FILES[name]);
  await run(({ relay, automode }) => expect([relay.entries().length, automode.entries().length]).toEqual([8, 13]));
});

it('takes nothing if the disk fills up on the way', () => {
  const many = Object.fromEntries(Array.from({ length: 2000 }, (_, i) => [`user${i}`, 'o']));
  const folder = folderWith({ relay: PYLINK_FILES['pylinkrelay.db'], automode: JSON.stringify({ 'a#c': many }) });
  const database = openDatabase(':memory:');
  database.pragma('max_page_count = 10');
  const sources = ['relay', 'automode'].map((plugin) => ({ plugin, file: join(folder, plugin) }));
  expect(() => importPylink(sources, [], { database, clock: { now: () => 0 } })).toThrow('disk is full');
  expect(database.prepare('SELECT * FROM entries').all()).toEqual([]);
});

it('keeps and names masks that do not parse', () => {
  const json = '{"a#c": {"*@host": "o", "$custom:x": "v", "__proto__": "v"}, "a#empty": {}}';
  const { entries, differences, summary } = convertAutomode(Buffer.from(json), ['a']);
  expect([...entries.values()].map(({ mask }) => mask)).toEqual(['*@host', '$custom:x', '__proto__']);
  expect(summary).toBe('3 entries for 1 channel');
  expect(differences).toEqual([
    expect.stringMatching(/^a#c: \*@host is not a valid mask.*matches nobody$/),
    expect.stringMatching(/^a#c: \$custom:x .*unless a plugin adds that type$/),
  ]);
});
