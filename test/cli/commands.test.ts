import { once } from 'node:events';
import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { exportData, importData } from '../../src/cli/data.ts';
import { init } from '../../src/cli/init.ts';
import { gatherAnswers } from '../../src/cli/questions.ts';
import { verifyHash } from '../../src/passwords/passwords.ts';
import { openDatabase } from '../../src/store/database.ts';
import { lockInstance } from '../../src/store/lock.ts';
import { createStore } from '../../src/store/store.ts';
import { folderWith, read, SERVERS } from '../config/support.ts';
import { captureConsole } from '../control/support.ts';
import { PYLINK_FILES } from '../migrate/support.ts';
import { runCli, spawnCli } from './support.ts';

describe('check', () => {
  it('previews the import, and opens no socket, writes no file and sets up no plugin', async () => {
    const uplink = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void uplink.close());
    await once(uplink, 'listening');
    const dialled = vi.fn();
    uplink.on('connection', dialled);
    const rest =
      'plugins: [automode, mine]\npylink: { plugin_dirs: [.] }\nlogging: { files: { x: } }\npermissions: { $odd: [a] }';
    const folder = folderWith({
      ...PYLINK_FILES,
      'pylink.yml': SERVERS.replace('7000', uplink.address().port) + rest,
      'mine.mjs': "export default { name: 'mine', setup: () => process.exit(3) };",
    });
    const before = readdirSync(folder);
    const { code, stdout, stderr } = await runCli(folder, 'check', 'pylink.yml');
    expect(stderr).toMatch(/^pylink.yml:13: permissions.\$odd: .*matches nobody.*\(warning\)\n$/);
    expect(stdout).toMatch(
      /will import 8 channels with 9 links.*spam.example has b.*Plugins: automode, mine\nThe config is valid, with 1 warning.\n$/s,
    );
    expect([code, readdirSync(folder), dialled.mock.calls]).toEqual([0, before, []]);
  });

  it("names PyLink's Python modules and Discord, and previews the import all the same", async () => {
    const rest = [
      '  guilds: { protocol: discord, token: x }',
      '  odd: { protocol: oddircd }',
      'plugins: [relay_extras]',
      'pylink: { plugin_dirs: [.], protocol_dirs: [.] }',
    ];
    const files = { ...PYLINK_FILES, 'pylink.yml': SERVERS + rest.join('\n'), 'relay_extras.py': '', 'oddircd.py': '' };
    const { code, stdout, stderr } = await runCli(folderWith(files), 'check', 'pylink.yml');
    expect(stderr.trimEnd().split('\n')).toEqual([
      expect.stringMatching(/servers.guilds.protocol: Trestle has no protocol module for Discord. Remove this network/),
      expect.stringMatching(/servers.odd.protocol: The protocol oddircd is written in Python/),
      expect.stringMatching(/: The plugin relay_extras is written in Python/),
      expect.stringMatching(/^The config has errors/),
    ]);
    expect(stdout).toMatch(/will import 8 channels with 9 links.*spam.example has b/s);
    expect(code).toBe(1);
  });

  it('fails with all faults at once, and no stack trace', async () => {
    const rest = '    ssl: true\n    ssl_cafile: gone.pem\nplugins:\n  - automod\npermissions:\n  "*@host": [a]\n';
    const { code, stdout, stderr } = await runCli(folderWith({ 't.yml': SERVERS + rest }), 'check', 't.yml');
    expect(stderr.trimEnd().split('\n')).toEqual([
      expect.stringMatching(/^t.yml:11: servers.net.ssl_cafile: cannot use this file/),
      expect.stringMatching(/^t.yml:13: .*Did you mean automode\?/),
      expect.stringMatching(/^t.yml:15: .*not a valid mask/),
    ]);
    expect([code, stdout]).toEqual([1, '']);
  });
});

it('mkpasswd hashes what it reads', async () => {
  const { child, done } = spawnCli(folderWith(), 'mkpasswd');
  child.stdin.end('two words\r\n');
  expect(await verifyHash('two words', (await done).stdout.trim())).toBe(true);
});

describe('init', () => {
  it('writes a private config that loads, with fresh passwords, and never over another', async () => {
    const printed = captureConsole();
    const folder = folderWith();
    const made = [];
    for (const name of ['a.yml', 'b.yml']) {
      await init(join(folder, name), { ircd: 'InspIRCd', network: 'net', sid: '1E1', admin: 'no' });
      made.push(await read(readFileSync(join(folder, name))));
    }
    expect(made[0]).toMatchObject({
      problems: [],
      net: { sid: '1E1', ssl: false },
      settings: { permissions: { no: ['*'] }, main: { data_dir: folder } },
    });
    expect(new Set(made.flatMap(({ net }) => [net.sendpass, net.recvpass])).size).toBe(4);
    const [, password] = /identify no (\S+)/.exec(printed.join('\n'));
    expect(await verifyHash(password, made[0].settings.login.accounts.no.password)).toBe(true);
    expect(statSync(join(folder, 'a.yml')).mode & 0o077).toBe(0);
    await expect(init(join(folder, 'a.yml'), { ircd: 'solanum' })).rejects.toThrow('exists already');
  });

  it('asks for what the flags leave out, and again after a wrong answer', async () => {
    const [input, output] = [new PassThrough(), new PassThrough()];
    input.end('bahamut\nsolanum\nhub.example.org\n+x\n6697\n\n\n192.0.2.1\n\n\n\n');
    expect(await gatherAnswers({ network: 'Net' }, { input, output })).toEqual({
      ircd: 'solanum',
      network: 'Net',
      ip: 'hub.example.org',
      port: '6697',
      ssl: 'yes',
      sslFingerprint: '',
      from: '192.0.2.1',
      hostname: 'trestle.net.local',
      sid: '0TR',
      admin: 'admin',
    });
    expect(String(output.read()).match(/Try again: .*/g)).toHaveLength(2);
  });

  it.each([
    [{}, /^--ircd is needed/],
    [{ ircd: 'solanum', ip: 'hub.example.org' }, /^--from is needed/],
    [{ ircd: 'x', port: '0', hostname: 'a"b.c' }, /^--ircd: .*\n--port: .*\n--hostname: /],
  ])('refuses the flags %j', async (flags, message) => {
    await expect(gatherAnswers(flags, undefined)).rejects.toThrow(message);
  });
});

describe('export and import', () => {
  const DATA = [
    ['__proto__', JSON.parse('{"__proto__":[1.5,null]}')],
    ['null', null],
    ['日本 \udce9\n"', 'text'],
  ];

  function instance(entries) {
    const folder = folderWith();
    const [config, path, dump] = ['t.yml', 't.sqlite', 'dump.json'].map((name) => join(folder, name));
    const servers = SERVERS.replace('"12345"', '{ env: TRESTLE_TEST_UNSET }');
    writeFileSync(config, `${servers}trestle: { data_dir: ${folder}, pid_dir: ${folder} }`);
    const withStore = (use) => {
      const database = openDatabase(path);
      const result = use(createStore(database, 'p'));
      database.close();
      return result;
    };
    if (entries) withStore((store) => entries.map((entry) => store.set(...entry)));
    return { config, path, dump, stored: () => withStore((store) => store.entries()) };
  }

  it('carry all data over, and replace data only when told to', async () => {
    captureConsole();
    const [from, fresh, used] = [instance(DATA), instance(), instance([['old', 1]])];
    exportData(from.config, from.dump);
    expect(JSON.parse(readFileSync(from.dump, 'utf8'))).toMatchObject({ format: 'trestle-data', version: 1 });
    await importData(fresh.config, from.dump, {});
    await expect(importData(used.config, from.dump, {})).rejects.toThrow('add --replace');
    expect(used.stored()).toEqual([['old', 1]]);
    await importData(used.config, from.dump, { replace: true });
    expect([fresh.stored(), used.stored()]).toEqual([DATA, DATA]);
  });

  it('export refuses to invent a database, or to overwrite what is no export', () => {
    const [none, some] = [instance(), instance(DATA)];
    expect(() => exportData(none.config, none.dump)).toThrow('There is no database');
    expect(() => exportData(some.config, some.path)).toThrow('it exists, and is not an export');
    expect(some.stored()).toEqual(DATA);
  });

  it('name the database and the count, and say when the database is new', async () => {
    const printed = captureConsole();
    const [from, fresh] = [instance(DATA), instance()];
    exportData(from.config, from.dump);
    await importData(fresh.config, from.dump, {});
    expect(printed).toEqual([
      `Exported 3 entries from ${from.path} to ${from.dump}.`,
      `Imported 3 entries into the new database ${fresh.path}.`,
    ]);
  });

  it('export writes the target of a symbolic link, new or old', () => {
    captureConsole();
    const { config, dump } = instance(DATA);
    symlinkSync('target.json', dump);
    for (const _time of [1, 2]) exportData(config, dump);
    expect([lstatSync(dump).isSymbolicLink(), JSON.parse(readFileSync(dump, 'utf8')).entries.length]).toEqual([
      true,
      3,
    ]);
  });

  it('import is refused while an instance runs', async () => {
    captureConsole();
    const { config, path, dump } = instance(DATA);
    exportData(config, dump);
    onTestFinished(lockInstance(path, `${path}.pid`));
    await expect(importData(config, dump, { replace: true })).rejects.toThrow('Another Trestle is running');
  });

  const edited = (from, to) =>
    readFileSync(new URL('../fixtures/formats/export-1.json', import.meta.url), 'utf8').replace(from, to);
  const entry = '{"plugin":"p","key":"k","value":1}';

  it.each([
    ['{"format":"trestle-data","version":1,"entries":[', 'cut short'],
    ['null', 'not from "trestle export"'],
    ['{"format":"trestle-data","version":2}', 'from a newer Trestle'],
    [`{"format":"trestle-data","version":1,"entries":[${entry},{"plugin":"p","key":"l"}]}`, 'entry 2 needs'],
    [`{"format":"trestle-data","version":1,"entries":[${entry},${entry}]}`, 'entry 2 has the same'],
    [`{"format":"trestle-data","version":1,"entries":[\n${entry},\n]}`, 'line 2: it is not JSON'],
    [
      `{"format":"trestle-data","version":1,"entries":[\n${entry},\n{"plugin":"p","key":x}\n]}`,
      'line 3: it is not JSON',
    ],
    [edited('"mask":"$account:alice"', '"mask":"$account:bob"'), /line 3: entry 2 is refused by automode: its key and/],
    [edited('"modes":"o"', '"modes":1'), /line 3: .*needs a network/],
    [edited('"channel":"#Staff","links"', '"channel":"#Other","links"'), /line 8: .*refused by relay: its key and/],
    [edited('"claim":["alpha","beta"]', '"claim":"alpha"'), /line 9: .*refused by relay: claim/],
  ])('import changes nothing for a faulty export (%#)', async (text, cause) => {
    const { config, dump, stored } = instance(DATA);
    writeFileSync(dump, text);
    await expect(importData(config, dump, { replace: true })).rejects.toThrow(cause);
    expect(stored()).toEqual(DATA);
  });
});
