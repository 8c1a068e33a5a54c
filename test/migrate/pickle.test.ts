import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { unpickle } from '../../src/migrate/pickle.ts';
import expected from '../fixtures/pylink-data/expected.json' with { type: 'json' };

const sample = readFileSync(new URL('../fixtures/pylink-data/pylinkrelay.db', import.meta.url));
const pickle = (body) => Buffer.from(`\x80\x04${body}.`, 'latin1');

it("reads PyLink's Relay database as Python does", () => {
  const sorted = (entry) =>
    Object.fromEntries(
      [...entry].map(([key, value]) => [key, Array.isArray(value) && key !== 'modedelta' ? value.toSorted() : value]),
    );
  const read = [...unpickle(sample)].map(([[network, channel], entry]) => ({ network, channel, entry: sorted(entry) }));
  expect(read).toEqual(expected.relay.map((row) => ({ ...row, entry: sorted(Object.entries(row.entry)) })));
});

it('reads several frames, long texts and long memo indexes', () => {
  const frame = (body) => `\x95${String.fromCharCode(body.length)}\0\0\0\0\0\0\0${body}`;
  const body = `${frame(']\x94(')}X\x2c\x01\0\0${'a'.repeat(300)}${'\x94'.repeat(300)}${frame('j\x2c\x01\0\0K\x07e')}`;
  expect(unpickle(pickle(body))).toEqual(['a'.repeat(300), 'a'.repeat(300), 7]);
});

it.each([
  ['GLOBAL', 'cbuiltins\nset\n', 'opcode 0x63, which is not plain data'],
  ['STACK_GLOBAL', '\x8c\x01a\x8c\x01b\x93', 'opcode 0x93'],
  ['REDUCE', 'N)R', 'opcode 0x52'],
  ['a list that holds itself', ']\x94h\0a', 'contains itself'],
  ['deep nesting', `N${'\x85'.repeat(100_000)}`, 'nested too deeply'],
  [
    'repeats that multiply',
    `N\x94${Array.from({ length: 30 }, (_, i) => `h${String.fromCharCode(i)}\x86\x94`).join('')}`,
    'too many values',
  ],
  ['a length beyond the file', 'X\xff\xff\xff\xffabc', 'cut short'],
  ['a memo that is not there', 'h\x05', 'damaged near byte 4'],
  ['text that is not UTF-8', '\x8c\x01\xff', 'damaged'],
  ['bytes after the end', 'N.N', 'damaged'],
])('refuses %s', (_, body, cause) => {
  expect(() => unpickle(pickle(body))).toThrow(cause);
});

it('refuses the sample wherever it is cut', () => {
  for (let length = 1; length < sample.length; length++)
    expect(() => unpickle(sample.subarray(0, length))).toThrow('cut short');
});

it('reads a sample with a changed byte, or says why not', () => {
  const change = fc.tuple(fc.nat(sample.length - 1), fc.nat(255));
  fc.assert(
    fc.property(change, ([at, byte]) => {
      try {
        unpickle(Buffer.from(sample).fill(byte, at, at + 1));
      } catch (error) {
        expect(error.message).toMatch(/^(it (is|has|holds)|byte \d+ is) /);
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});
