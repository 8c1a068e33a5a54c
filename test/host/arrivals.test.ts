import { expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

it('tells a new connection from a netjoin and from a client of ours', async () => {
  const seen = [];
  const setup = (plugin) => plugin.addHook('UID', (_, __, ___, { nick, arrival }) => seen.push(`${nick} ${arrival}`));
  const kit = await startKit({ plugins: [definePlugin({ name: 'watch', setup })] });
  await kit.network.addServer('leaf.test');
  await kit.network.connect('alice', { server: 'leaf.test' });
  await kit.network.unlink();
  await kit.network.link();
  expect(seen).toEqual(['Trestle spawned', 'alice connected', 'alice netjoin', 'Trestle spawned']);
});
