import { expect, it, onTestFinished } from 'vitest';
import { TestKit } from '../../src/testing/kit/kit.ts';
import { startKit } from '../support/kit.ts';

it('filters as a live view', async () => {
  const kit = await startKit({ networks: { a: {}, b: { linked: false }, c: {} } });
  const linked = kit.trestle.networks.filter((irc) => irc.connected);
  expect([[...linked.keys()], linked.size, linked.has('b'), linked.get('a')?.name]).toEqual([
    ['a', 'c'],
    2,
    false,
    'a',
  ]);
  await kit.networks.b.link();
  await kit.rehash({ servers: { c: null } });
  expect([...linked.keys()]).toEqual(['a', 'b']);
  expect([...linked.filter(({ name }) => name !== 'a')].map(([name]) => name)).toEqual(['b']);
});

it('sends wherever the target is', async () => {
  const kit = await startKit({ networks: { a: {}, b: {}, c: { linked: false } } });
  const alice = await kit.networks.a.connect('alice');
  await alice.join('#chan');
  expect(kit.trestle.networks.msg('#chan', 'hello', { notice: true })).toEqual(['a']);
  await alice.expect(/^:Trestle!\S+ NOTICE #chan :hello$/);
});

it('listens from before the start, without hearing itself, until told to stop', async () => {
  const kit = new TestKit({ networks: { a: {}, b: {} } });
  onTestFinished(() => kit.stop());
  const { networks } = kit.trestle;
  const linked = [];
  networks.addHook('ENDBURST', (irc) => void linked.push(irc.name));
  networks.addHook('ENDBURST', () => void linked.push('removed'))();
  const stop = networks
    .filter(({ name }) => name === 'b')
    .addHook('NOTICE', (irc, _source, _command, { text }) => irc.msg('alice', `got ${text}`, { notice: true }));
  await kit.trestle.start();
  const [onA, onB] = [await kit.networks.a.connect('alice'), await kit.networks.b.connect('alice')];
  for (const alice of [onA, onB]) await alice.notice('Trestle', 'one');
  stop();
  await onB.notice('Trestle', 'two');
  expect([linked, onA.lines, onB.lines]).toEqual([['a', 'b'], [], [expect.stringMatching(/:got one$/)]]);
});
