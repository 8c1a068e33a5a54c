import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

async function scene(raw_enabled, permission) {
  const config = { trestle: { raw_enabled }, permissions: { $ircop: [permission] } };
  const kit = await startKit({ plugins: ['raw'], config });
  return { kit, oscar: await kit.network.connect('oscar', { oper: true }) };
}

it.each(['raw.raw', 'exec.raw'])('sends the line as typed for %s, and logs none of it', async (permission) => {
  const { kit, oscar } = await scene(true, permission);
  expect(await oscar.ask('Trestle', 'raw PRIVMSG NickServ :identify  hunter2')).toEqual(['Done.']);
  expect(kit.network.rawLines).toEqual(['PRIVMSG NickServ :identify  hunter2']);
  expect(JSON.stringify(kit.logs)).not.toContain('hunter2');
});

it.each([
  [undefined, 'raw.raw', /raw_enabled/],
  [true, 'other', /permissions: raw.raw/],
])('sends nothing with raw_enabled %s and the permission %s', async (enabled, permission, error) => {
  const { kit, oscar } = await scene(enabled, permission);
  expect(await oscar.ask('Trestle', 'raw PING x')).toEqual([expect.stringMatching(error)]);
  expect(kit.network.rawLines).toEqual([]);
});
