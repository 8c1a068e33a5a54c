import { expect, it } from 'vitest';
import { builtInNames } from '../../src/host/modules.ts';
import { fuzzLink } from './fuzz/links.ts';
import { fuzzParser, PARSERS } from './fuzz/parsers.ts';
import { RECORDINGS } from './fuzz/recordings.ts';

it('has a recording for every protocol module that reads lines', () => {
  const modules = builtInNames('protocol').filter((name) => name !== 'slack' && name !== 'telegram');
  expect(new Set(RECORDINGS.map(({ block }) => block.protocol))).toEqual(new Set(modules));
});

it.each(RECORDINGS)('withstands mutated lines of $name', async (recording) => {
  for (const seed of [1, 2]) {
    const { lines, mutated, linesSent, clones } = await fuzzLink(recording, seed);
    expect(mutated).toBeGreaterThan(lines / 3);
    expect(linesSent).toBeGreaterThan(200);
    expect(clones > 0).toBe(recording.block.protocol !== 'clientbot');
  }
});

it.each(PARSERS)('withstands mutated input to the %s parser', async (name) => {
  const { accepted, refused } = await fuzzParser(name, name === 'config' ? 300 : 2000, 1);
  expect(Math.min(accepted, refused)).toBeGreaterThan(10);
});
