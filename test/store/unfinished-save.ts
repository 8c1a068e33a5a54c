// Confirms one change, and then waits to be killed in the middle of another that is too large to stay in memory.
import { writeSync } from 'node:fs';
import { openDatabase } from '../../src/store/database.ts';
import { lockInstance } from '../../src/store/lock.ts';
import { createStore } from '../../src/store/store.ts';

const path = process.argv[2];
const unlock = lockInstance(path, `${path}.pid`);
const database = openDatabase(path);
database.pragma('cache_size = 10');
const store = createStore(database, 'child');
store.set('confirmed', true);
store.transaction(() => {
  for (let i = 0; i < 2000; i++) store.set(`half ${i}`, 'x'.repeat(500));
  writeSync(1, 'saving\n');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);
});
unlock();
