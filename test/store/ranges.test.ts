import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { openDatabase } from '../../src/store/database.ts';
import { createStore } from '../../src/store/store.ts';

function filled(keys) {
  const database = openDatabase(':memory:');
  const store = createStore(database, 'mine');
  store.transaction(() => {
    for (const key of keys) store.set(key, { key });
  });
  createStore(database, 'other').set('log 5', 'not mine');
  return store;
}

const keysOf = (entries) => entries.map(([key]) => key);

it('reads only the last ten of many rows', () => {
  const store = filled([...Array.from({ length: 5000 }, (_, i) => `log ${String(i).padStart(6, '0')}`), 'more']);
  const parse = vi.spyOn(JSON, 'parse');
  const last = store.entries('log ', { reverse: true, limit: 10 });
  const parsed = parse.mock.calls.length;
  parse.mockRestore();
  expect(parsed).toBe(20);
  expect([last.length, last[0], last[9][0]]).toEqual([10, ['log 004999', { key: 'log 004999' }], 'log 004990']);
  expect([store.count(), store.count('log '), store.count('log ', { from: 'log 004990' })]).toEqual([5001, 5000, 10]);
});

it('agrees with a sorted list', () => {
  const key = fc.string({ unit: fc.constantFrom(' ', '0', 'a', 'b', 'é', '☃'), maxLength: 3 });
  const range = fc.record(
    { from: key, after: key, to: key, before: key, reverse: fc.boolean(), limit: fc.nat(5) },
    { requiredKeys: [] },
  );
  const property = fc.property(fc.uniqueArray(key, { size: 'medium' }), key, fc.array(range), (keys, start, ranges) => {
    const store = filled(keys);
    const prefix = start.slice(0, start.length % 2);
    for (const one of ranges) {
      const { from = '', after, to = '\uffff', before = '\uffff', reverse, limit } = one;
      const inside = keys.filter((k) => k.startsWith(prefix) && k >= from && !(k <= after) && k <= to && k < before);
      const expected = (reverse ? inside.sort().reverse() : inside.sort()).slice(0, limit);
      expect([keysOf(store.entries(prefix, one)), store.count(prefix, one)]).toEqual([expected, expected.length]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

it('pages through keys with quotes, control characters and bytes that are not UTF-8', () => {
  const store = filled(['a', 'a\0', 'a\x01', 'a"', 'a\\', 'a\udc80', 'a😀', 'b']);
  const paged = [];
  for (let page = store.entries('a', { limit: 1 }); page[0]; page = store.entries('a', { after: page[0][0], limit: 1 }))
    paged.push(page[0][0]);
  expect(paged).toEqual(keysOf(store.entries('a')));
  expect(paged).toHaveLength(7);
});

it.each([
  [{ limt: 10 }, /no limt/],
  [{ limit: -1 }, /0 or more/],
  [{ limit: Number.NaN }, /0 or more/],
  [{ from: 1700000000 }, /is a string/],
])('refuses the range %o', (range, message) => {
  expect(() => filled(['a']).entries('', range)).toThrow(message);
});
