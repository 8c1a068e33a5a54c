import { expect, it } from 'vitest';
import relay from '../../../plugins/relay/index.ts';
import { definePlugin } from '../../../src/index.ts';
import { startKit } from '../../support/kit.ts';
import { done, linked, modesOf, order, seen } from './scene.ts';

it('takes a dropped network off the others, and brings it back once, with its status', async () => {
  const config = { relay: { disconnect_announcement: '$homenetwork$homechannel is down, $network$channel' } };
  const { a, c, bob } = await linked({ config });
  await a.unlink();
  expect((await seen(bob)).map((line) => line.replace(/QUIT .*/, 'QUIT'))).toEqual([
    'ann/a QUIT',
    'Trestle PRIVMSG #chat :a#chat is down, b#chat',
  ]);
  await a.link();
  expect((await seen(bob)).filter((line) => line.includes('JOIN'))).toEqual(['ann/a JOIN #chat']);
  expect(c.names('#other')['ann/a']).toBe('@');
});

it('brings back a subserver that was split off, more slowly each time', async () => {
  const { kit, b } = await linked();
  for (const seconds of [1, 2, 4]) {
    await b.squit('a.relay');
    await kit.advance(seconds - 0.5);
    expect(b.user('ann/a')).toBeUndefined();
    await kit.advance(0.5);
    expect(b.names('#chat')['ann/a']).toBe('@');
  }
});

it.each([
  [false, '*.net *.split'],
  [true, 'irc.b.test leaf.b.test'],
])('quits each clone once in a netsplit, with show_netsplits %s', async (show_netsplits, text) => {
  const { b, ann, member } = await linked({ config: { relay: { show_netsplits } } });
  await b.addServer('leaf.b.test');
  await b.addServer('far.b.test', { behind: 'leaf.b.test' });
  await member(b, 'dan', { server: 'leaf.b.test' });
  await member(b, 'eve', { server: 'far.b.test' });
  await ann.sync();
  await b.squit('leaf.b.test');
  expect(await seen(ann)).toEqual([`dan/b QUIT :${text}`, `eve/b QUIT :${text}`]);
});

it('shows nothing on IRC for a reload or a rehash, and removes everything at an unload', async () => {
  const { kit, a, ann, bob } = await linked();
  await ann.mode('#chat', '+vkb bob/b key x!*@*');
  await ann.setTopic('#chat', 'topic');
  await Promise.all([ann.sync(), bob.sync()]);
  await kit.reload('relay');
  await kit.rehash();
  await bob.say('#chat', 'still here');
  expect([await seen(ann), await seen(bob)]).toEqual([['bob/b PRIVMSG #chat :still here'], []]);
  await kit.rehash({ relay: { separator: '^' } });
  expect((await seen(ann)).sort()).toEqual(['bob/b NICK bob^b', 'cat/c NICK cat^c']);
  await kit.unload('relay');
  expect([a.names('#chat'), a.server('b.relay')]).toEqual([{ ann: '@' }, undefined]);
});

it.each(
  ['abc', 'acb', 'bac', 'bca', 'cab', 'cba'].flatMap((sequence) => [
    [sequence, 'a'],
    [sequence, '-'],
  ]),
)('reaches the same state when the networks come up as %s, with the claim %s', async (sequence, claim) => {
  const { kit, ann, bob, cat, b, everywhere } = await linked();
  await done(ann, `claim #chat ${claim}`);
  for (const name of sequence) await kit.networks[name].unlink();
  await ann.mode('#chat', '+lb 5 a!*@*');
  await bob.mode('#chat', '+lkbo 6 bee b!*@* bob');
  await cat.mode('#other', '+km sea');
  await ann.setTopic('#chat', 'earlier');
  await kit.advance(5);
  await cat.setTopic('#other', 'later');
  await kit.advance(5);
  for (const name of sequence) await kit.networks[name].link();
  const expected = claim === 'a' ? ['l=5 n t', ['a!*@*'], 'earlier'] : ['k=bee l=5 m n t', ['a!*@*', 'b!*@*'], 'later'];
  expect(everywhere((channel) => [modesOf(channel), channel.list('ban').sort(), channel.topic])).toEqual(
    Array(3).fill(expected),
  );
  expect(b.names('#chat')).toEqual({ Trestle: '', 'ann/a': '@', bob: '@', 'cat/c': '' });
});

it('gives no power to someone who recreated the channel while their network was split', async () => {
  const { a, b, bob } = await linked();
  await b.unlink();
  await bob.part('#chat');
  await bob.join('#chat');
  await b.link();
  expect([a.names('#chat')['bob/b'], b.names('#chat').bob]).toEqual(['', '']);
});

/** Relay, on a store that holds `entries`. */
function stored(entries, seenStore = () => {}) {
  return definePlugin({
    ...relay,
    setup(plugin) {
      for (const [key, value] of Object.entries(entries)) plugin.store.set(key, value);
      seenStore(plugin.store);
      relay.setup(plugin);
    },
  });
}

it('reads the stored format, and keeps networks and fields that it does not know', async () => {
  let store;
  const links = [
    { network: 'b', channel: '#x[y]' },
    { network: 'gone', channel: '#g' },
  ];
  const entries = { 'channel a #x\\y': { network: 'a', channel: '#x\\y', links, future: 1, created: 1.5e9 + 0.5 } };
  const kit = await startKit({ networks: { a: {}, b: {} }, plugins: [stored(entries, (one) => (store = one))] });
  const [ann, bob] = [await kit.networks.a.connect('ann', { oper: true }), await kit.networks.b.connect('bob')];
  await ann.join('#X|Y');
  await bob.join('#x{y}');
  expect(kit.networks.a.names('#x|y')).toHaveProperty(['bob/b']);
  await done(ann, 'chandesc #x|y text');
  expect(store.entries('channel ')).toMatchObject([
    ['channel a #x\\y', { links, future: 1, description: 'text', claim: [] }],
  ]);
  expect(await order(ann, 'delink #x|y gone')).toEqual(['Done. gone#g is no longer linked.']);
});

it("parts a delinked leaf's clones when the same delink lets in a leaf that had stayed out", async () => {
  // Both of b's names are one channel there, so the second stays out until the first is destroyed.
  const record = (channel, links) => ({ [`channel a ${channel}`]: { network: 'a', channel, links } });
  const entries = {
    ...record('#1', [{ network: 'b', channel: '#x[' }]),
    ...record('#2', [
      { network: 'b', channel: '#x{' },
      { network: 'c', channel: '#2' },
    ]),
    ...record('#3', [{ network: 'c', channel: '#3' }]),
  };
  const kit = await startKit({ networks: { a: {}, b: {}, c: {} }, plugins: [stored(entries)] });
  const { a, c } = kit.networks;
  const [ann, cat] = [await a.connect('ann', { oper: true }), await c.connect('cat')];
  await ann.join('#2');
  await cat.join('#2');
  await done(ann, 'destroy #1');
  expect(a.names('#2')).toHaveProperty(['cat/c']);
  await done(ann, 'delink #2 c');
  expect(a.names('#2')).not.toHaveProperty(['cat/c']);
});

it('does not start over a damaged entry', async () => {
  const plugins = [stored({ 'channel a #x': { network: 'a', channel: '#x', links: 'none' } })];
  await expect(startKit({ plugins })).rejects.toThrow(/"channel a #x" is damaged \(links: /);
});
