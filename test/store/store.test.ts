import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { FORMAT_VERSION, openDatabase } from '../../src/store/database.ts';
import { lockInstance } from '../../src/store/lock.ts';
import { createStore } from '../../src/store/store.ts';
import { folderWith } from '../config/support.ts';
import { startKit } from '../support/kit.ts';

function filledDatabase() {
  const path = join(folderWith(), 't.sqlite');
  const database = openDatabase(path);
  const store = createStore(database, 'p');
  store.transaction(() => {
    for (let i = 0; i < 500; i++) store.set(`key ${i}`, 'x'.repeat(100));
  });
  database.close();
  return path;
}

async function started(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'], ...options });
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child.stdout, 'data');
  return child;
}

describe('a store', () => {
  it("keeps any key as data, apart from other plugins'", () => {
    const database = openDatabase(':memory:');
    const [store, other] = [createStore(database, 'p'), createStore(database, 'q')];
    const keys = ['__proto__', 'constructor', "'; DROP TABLE entries; --", '%', 'a\0b', '\udce9', '', '"\\'];
    for (const key of keys) store.set(key, JSON.parse('{"__proto__":{"a":1}}'));
    expect(
      store
        .entries()
        .map(([key]) => key)
        .sort(),
    ).toEqual(keys.toSorted());
    expect(store.entries('%')).toHaveLength(1);
    expect(Object.keys(store.get('__proto__'))).toEqual(['__proto__']);
    expect([other.entries(), other.get('constructor')]).toEqual([[], undefined]);
  });

  it('undoes a transaction that throws, and refuses what JSON would lose', () => {
    const store = createStore(openDatabase(':memory:'), 'p');
    const work = () => {
      store.set('a', 1);
      store.set('b', { members: new Set([1]) });
    };
    expect(() => store.transaction(work)).toThrow('Map or Set');
    expect(store.entries()).toEqual([]);
  });

  it('reports a full disk to the caller, and changes nothing', async () => {
    const kit = await startKit({ plugins: ['automode'], config: { permissions: { $ircop: ['*'] } } });
    const { database } = kit.trestle.running.core;
    database.pragma(`max_page_count = ${database.pragma('page_count', { simple: true })}`);
    const oscar = await kit.network.connect('oscar', { oper: true });
    let [saved, reply] = [-1, 'Done'];
    while (reply.startsWith('Done'))
      [reply] = await oscar.ask('ModeBot', `setacc #c ${++saved}${'x'.repeat(99)}!*@* o`);
    expect(reply).toBe('Error: The change could not be saved, so it was not made: database or disk is full.');
    expect((await oscar.ask('ModeBot', 'listacc #c')).filter((line) => line.startsWith('['))).toHaveLength(saved);
  });

  it('keeps the data of a network that has left the config', async () => {
    const config = { permissions: { $ircop: ['*'] } };
    const kit = await startKit({ plugins: ['automode'], networks: { a: {}, b: {} }, config });
    const oscar = await kit.networks.b.connect('oscar', { oper: true });
    await oscar.ask('ModeBot', 'setacc #c x!*@* o');
    await kit.rehash({ servers: { b: null } });
    await kit.restart();
    await kit.rehash({ servers: {} });
    expect(await oscar.ask('ModeBot', 'listacc #c')).toContain('[1] x!*@* +o');
  });

  it('has no duplicate hooks, timers or bots after reloads', async () => {
    const seen = [];
    const counter = definePlugin({
      name: 'counter',
      setup(plugin) {
        plugin.registerService('counter', { defaultNick: 'Counter' });
        plugin.addHook('AWAY', () => void seen.push('hook'));
        plugin.every(10, () => seen.push('timer'));
      },
    });
    const kit = await startKit({ plugins: [counter] });
    for (let i = 0; i < 3; i++) await kit.reload('counter');
    await (await kit.network.connect('alice')).away('out');
    await kit.advance(10);
    expect(seen).toEqual(['hook', 'timer']);
    expect([...kit.network.irc.users.values()].map(({ nick }) => nick).sort()).toEqual(['Counter', 'Trestle', 'alice']);
  });
});

describe('a database', () => {
  const change = (sql) => (path) => new Sqlite(path).exec(sql).close();

  it.each([
    ['empty', (path) => truncateSync(path, 0), 'it is empty'],
    ['cut at a page', (path) => truncateSync(path, 8192), 'cannot be opened'],
    ['a byte short', (path) => truncateSync(path, statSync(path).size - 1), 'cannot be opened'],
    ['overwritten inside', (path) => writeFileSync(path, readFileSync(path).fill(7, 8192, 12288)), 'cannot be opened'],
    ['text', (path) => writeFileSync(path, 'hello '.repeat(99)), 'not a database'],
    ["another program's", change('PRAGMA application_id = 1'), "it is not Trestle's"],
    ['newer', change(`PRAGMA user_version = ${FORMAT_VERSION + 1}`), 'from a newer Trestle'],
  ])('that is %s is refused, untouched, and can be moved away', (_, damage, cause) => {
    const path = filledDatabase();
    damage(path);
    const before = readFileSync(path);
    expect(() => openDatabase(path)).toThrow(new RegExp(`^The database ${path} (?=.*not been changed).*${cause}`));
    expect(readFileSync(path).equals(before)).toBe(true);
    rmSync(path);
    expect(openDatabase(path).close().open).toBe(false);
  });

  it('is for its owner alone to read', () => {
    expect(statSync(filledDatabase()).mode & 0o077).toBe(0);
  });

  it('has all that was confirmed, and none of a save under way, after its process is killed', async () => {
    const path = filledDatabase();
    const script = fileURLToPath(new URL('unfinished-save.ts', import.meta.url));
    const child = await started(process.execPath, ['--import', 'tsx', script, path]);
    expect(() => lockInstance(path, `${path}.pid`)).toThrow('Another Trestle is running');
    child.kill('SIGKILL');
    await once(child, 'exit');
    expect(readFileSync(`${path}.pid`, 'utf8')).toBe(`${child.pid}\n`);
    lockInstance(path, `${path}.pid`)();
    const database = openDatabase(path);
    expect(createStore(database, 'child').entries()).toEqual([['confirmed', true]]);
    database.close();
  });
});

describe('the lock', () => {
  const waiting = "console.log('up'); process.stdin.resume()";
  const paths = (pid) => {
    const folder = folderWith({ 'pylink.pid': String(pid) });
    return [join(folder, 'pylink.sqlite'), join(folder, 'pylink.pid')];
  };

  it('is held by one instance at a time', () => {
    const [database, pidFile] = paths('garbage');
    const unlock = lockInstance(database, pidFile);
    expect(() => lockInstance(database, pidFile)).toThrow('Another Trestle is running');
    expect(readFileSync(pidFile, 'utf8')).toBe(`${process.pid}\n`);
    unlock();
    expect(existsSync(pidFile)).toBe(false);
    lockInstance(database, pidFile)();
  });

  it.each(['/usr/bin/pylink', './start-PyLink.py'])(
    'is refused while PyLink runs as %s, and not after',
    async (script) => {
      const pylink = await started(process.execPath, ['-e', waiting, script], { argv0: 'python3' });
      const [database, pidFile] = paths(pylink.pid);
      expect(() => lockInstance(database, pidFile)).toThrow(`PyLink is still running, as process ${pylink.pid}`);
      expect(readFileSync(pidFile, 'utf8')).toBe(String(pylink.pid));
      pylink.kill();
      await once(pylink, 'exit');
      lockInstance(database, pidFile)();
    },
  );

  it('ignores a PID file whose number has gone to another program', async () => {
    const other = await started(process.execPath, ['-e', waiting, 'pylink.yml']);
    const [database, pidFile] = paths(other.pid);
    onTestFinished(lockInstance(database, pidFile));
    expect(readFileSync(pidFile, 'utf8')).toBe(`${process.pid}\n`);
  });
});
