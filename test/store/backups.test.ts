import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { importData } from '../../src/cli/data.ts';
import { DailyBackups } from '../../src/store/backups.ts';
import { databaseInMemory, openDatabase } from '../../src/store/database.ts';
import { createStore } from '../../src/store/store.ts';
import { FakeClock } from '../../src/testing/fake-clock.ts';
import { folderWith } from '../config/support.ts';
import { captureConsole, instanceWith } from '../control/support.ts';

function scene(files) {
  const folder = join(folderWith(files), 'backups');
  const database = openDatabase(`${folder}.sqlite`);
  onTestFinished(() => void database.close());
  const [clock, errors] = [new FakeClock(Date.UTC(2030, 0, 1, 12)), []];
  const log = { info() {}, error: (line) => errors.push(line) };
  const backups = new DailyBackups(database, folder, { clock, log, kept: () => 2 });
  const pass = async (hours) => {
    backups.start();
    await clock.advance(hours * 3600);
    await backups.stop();
  };
  return { folder, errors, pass, store: createStore(database, 'p') };
}

it('makes one private backup a day, and keeps the last few', async () => {
  const { folder, pass, store } = scene({ 'backups/mine.sqlite': '' });
  for (const day of [1, 2, 3]) {
    store.set('day', day);
    for (const hours of [1, 1, 22]) await pass(hours);
  }
  const names = readdirSync(folder).sort();
  expect(names.map((name) => name.slice(0, 16))).toEqual(['daily-2030-01-03', 'daily-2030-01-04', 'mine.sqlite']);
  const newest = join(folder, names[1]);
  expect(statSync(newest).mode & 0o077).toBe(0);
  expect(createStore(databaseInMemory(readFileSync(newest), newest), 'p').get('day')).toBe(3);
});

it('makes none of an empty database, and says when it cannot make one', async () => {
  const { errors, pass, store } = scene({ backups: 'a file in the way' });
  await pass(0);
  expect(errors).toEqual([]);
  store.set('a', 1);
  await pass(0);
  expect(errors).toEqual([expect.stringMatching(/^No backup was made in .*next try in an hour/)]);
});

it('backs up at the start; import restores that, and keeps what it replaces', async () => {
  const { create, data, file } = instanceWith();
  const withStore = async (use) => {
    const trestle = create();
    await trestle.start();
    const result = use(createStore(trestle.running.core.database, 'p'));
    await trestle.stop();
    return result;
  };
  await withStore((store) => store.set('a', 'old'));
  await withStore(() => {});
  await withStore((store) => store.set('a', 'new'));
  captureConsole();
  for (const [kind, value] of [
    ['daily', 'old'],
    ['before-import', 'new'],
  ]) {
    const name = readdirSync(join(data, 't.backups')).find((one) => one.startsWith(kind));
    await importData(file, join(data, 't.backups', name), { replace: true });
    expect(await withStore((store) => store.get('a'))).toBe(value);
  }
});

it('backs up before a migration, and does not migrate without that', async () => {
  const formatOf = (path) => {
    const database = new Sqlite(path);
    const format = database.pragma('user_version', { simple: true });
    database.close();
    return format;
  };
  const [fine, blocked] = [instanceWith(), instanceWith()];
  for (const { data } of [fine, blocked])
    openDatabase(join(data, 't.sqlite')).exec('DROP TABLE entries; PRAGMA user_version = 0').close();
  writeFileSync(join(blocked.data, 't.backups'), '');
  await expect(blocked.trestle.start()).rejects.toThrow('Cannot back up the database');
  expect(formatOf(join(blocked.data, 't.sqlite'))).toBe(0);
  await fine.trestle.start();
  const [name] = readdirSync(join(fine.data, 't.backups'));
  expect([name.slice(0, 14), formatOf(join(fine.data, 't.backups', name))]).toEqual(['before-upgrade', 0]);
});
