import { expect, it } from 'vitest';
import { hashPassword, verifyPassword } from '../../src/index.ts';

it('accepts the right password alone, and none for a hash that is missing or damaged', async () => {
  const hash = await hashPassword('pässword');
  expect(await verifyPassword('pässword', hash)).toBe(true);
  expect(await verifyPassword('password', hash)).toBe(false);
  expect(await verifyPassword(undefined, hash)).toBe(false);
  for (const bad of [undefined, null, '', 'pässword', hash.slice(0, -1), {}])
    expect(await verifyPassword('pässword', bad)).toBe(false);
});
