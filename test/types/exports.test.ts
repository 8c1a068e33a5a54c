import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { Declarations } from '../../scripts/api/declarations.ts';
import { surfaceOf } from '../../scripts/api/surface.ts';
import { findUnexportedTypes } from '../../scripts/api/unexported.ts';

const declarations = new Declarations();
afterAll(() => declarations.close());

const released = parse(readFileSync(new URL('../fixtures/released/exports.yml', import.meta.url), 'utf8'));

it('exports every type that a signature names', () => {
  expect(findUnexportedTypes(declarations)).toEqual([]);
});

it('notices a type that is not exported', ({ onTestFinished }) => {
  const exported = declarations.exports.get('trestle-irc');
  const range = exported.get('StoreRange');
  exported.delete('StoreRange');
  onTestFinished(() => void exported.set('StoreRange', range));
  expect(findUnexportedTypes(declarations)).toContain('trestle-irc lacks StoreRange, which Store names.');
});

it.each(Object.entries(released))('keeps all that %s has released', async (entryPoint, { values, names }) => {
  const surface = new Set(surfaceOf(declarations));
  const paths = Object.entries(names).flatMap(([name, members]) => [name, ...members.map((one) => `${name}.${one}`)]);
  expect(paths.filter((path) => !surface.has(`${entryPoint} ${path}`))).toEqual([]);
  const module = await import(entryPoint);
  expect(values.filter((name) => module[name] === undefined)).toEqual([]);
});
