import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

it('greets whoever mentions the bot', async () => {
  const { network } = await startKit({
    plugins: ['example'],
    networks: { net: { config: { channels: ['#chan'], example_greeting: 'ahoy' } } },
  });
  const alice = await network.connect('alice');
  await alice.join('#chan');
  expect(await alice.ask('#chan', 'is trestle here?')).toEqual(['ahoy']);
  for (const line of ['trestles are bridges', 'Trestle: status']) expect(await alice.ask('#chan', line)).toEqual([]);
});

it('picks a number in the range, ends included', async () => {
  const alice = await (await startKit({ plugins: ['example'] })).network.connect('alice');
  expect(await alice.ask('Trestle', 'randint -7 -7')).toEqual(['-7']);
  expect(await alice.ask('Trestle', 'random')).toEqual([expect.stringMatching(/^([1-9]|10)$/)]);
  expect(await alice.ask('Trestle', 'random 5 4')).toEqual(['Error: 5 is more than 4.']);
  expect(await alice.ask('Trestle', 'random 0 999999999999999')).toEqual(['Error: That range is too wide.']);
});
