import { expect, it } from 'vitest';
import { plainCopy } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';
import { plugin } from './support.ts';

async function scene() {
  let store;
  const kit = await startKit({ plugins: [plugin('p', (scope) => ({ store } = scope))] });
  const alice = await kit.network.connect('alice', { realhost: 'real.example', account: 'al' });
  await alice.join('#chat');
  await alice.mode('#chat', '+kb sesame x!*@*');
  const { irc } = kit.network;
  return { kit, store, alice, irc, user: irc.findUser('alice'), channel: irc.channels.get('#chat') };
}

it('copies a user, a server and a channel as they are now', async () => {
  const { alice, user, channel } = await scene();
  const copies = [plainCopy(user), plainCopy(user.server), plainCopy(channel)];
  await alice.rename('carol');
  await alice.quit();
  expect(structuredClone(copies)).toMatchObject([
    { nick: 'alice', host: 'alice.example.org', realhost: 'real.example', server: 'irc.net.test', channels: ['#chat'] },
    { name: 'irc.net.test', uplink: 'services.test', users: [user.uid] },
    { name: '#chat', members: { [user.uid]: 'o' }, modes: { k: 'sesame', n: null }, lists: { b: ['x!*@*'] } },
  ]);
  expect(() => plainCopy({ ...user })).toThrow('takes a user');
});

it('stores those whole, at any depth, and keeps them out of other JSON', async () => {
  const { store, user, channel } = await scene();
  store.set('user', user);
  store.set('nested', { by: [user.server], channel, at: new Date(0) });
  expect(store.get('user')).toEqual(plainCopy(user));
  expect(store.get('nested')).toEqual({
    by: [plainCopy(user.server)],
    channel: plainCopy(channel),
    at: '1970-01-01T00:00:00.000Z',
  });
  expect(JSON.stringify([user, channel])).not.toMatch(/real\.example|sesame/);
});

it('refuses a live collection, and warns of what JSON loses', async () => {
  const { kit, store, irc, user, channel } = await scene();
  for (const live of [channel.members, user.channels, irc.users, irc.channels, user.server.users])
    expect(() => store.set('live', { live })).toThrow(/JSON cannot hold/);
  for (const _ of ['once', 'and again']) store.set('lossy', [Promise.resolve(), Number.NaN, irc.servers.keys()]);
  expect(kit.logs.filter(({ level }) => level === 'warn').map(({ msg }) => msg.split('kept ')[1])).toEqual([
    'a Promise (is an await missing?)',
    'NaN',
    'an iterator',
  ]);
});
