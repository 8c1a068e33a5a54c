import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { Declarations } from '../../scripts/api/declarations.ts';
import { DESCRIBED_TYPES, membersOf, tableUnder } from '../../scripts/api/protocol-reference.ts';
import { surfaceOf } from '../../scripts/api/surface.ts';
import { findUnexportedTypes } from '../../scripts/api/unexported.ts';
import { checkHookName } from '../../src/host/hook-names.ts';
import { Profile } from '../../src/state/profile.ts';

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

describe('docs/protocol-reference.md', () => {
  const page = readFileSync(new URL('../../docs/protocol-reference.md', import.meta.url), 'utf8');

  it.each(DESCRIBED_TYPES)('has each member of %s, and no other', (type) => {
    const listed = tableUnder(page, type).flatMap(([names]) => names);
    expect(listed).not.toEqual([]);
    expect(listed.sort()).toEqual(membersOf(declarations, type).sort());
  });

  it('gives the default of each limit', () => {
    const defaults = Object.entries(new Profile({}).limits).map(([name, value]) => [name, String(value)]);
    const listed = tableUnder(page, 'Limits').map(([[name], [value = '']]) => [name, value]);
    expect(Object.fromEntries(listed)).toEqual(Object.fromEntries(defaults));
  });

  it('names hooks that exist', () => {
    for (const hook of tableUnder(page, 'Events').flatMap(([, hooks]) => hooks))
      expect(() => checkHookName(hook)).not.toThrow();
  });
});
