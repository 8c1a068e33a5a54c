import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

async function scene(trestle = {}) {
  const kit = await startKit({ plugins: ['bots'], config: { permissions: { $ircop: ['bots.*'] }, trestle } });
  const oscar = await kit.network.connect('oscar', { oper: true });
  await oscar.join('#a');
  const ask = async (line) => (await oscar.ask(kit.network.irc.pseudoclient.nick, line)).at(-1);
  await ask('spawnclient Guide guide help.test');
  await oscar.sync();
  return { kit, network: kit.network, oscar, ask };
}

it('makes a client join, speak, rename, part and quit', async () => {
  const { network, oscar, ask } = await scene();
  for (const line of ['join Guide @+#a,#b', 'say guide #a two  spaces', 'nick Guide Scout', 'part Scout #a so long'])
    await ask(line);
  expect(network.names('#b')).toEqual({ Scout: '' });
  expect((await oscar.sync()).filter((line) => !line.endsWith(':Done.'))).toEqual([
    ':Guide!guide@help.test JOIN #a',
    ':services.test MODE #a +ov Guide Guide',
    ':Guide!guide@help.test PRIVMSG #a :two  spaces',
    ':Guide!guide@help.test NICK Scout',
    ':Scout!guide@help.test PART #a :so long',
  ]);
  expect([await ask('quit Scout'), network.user('Scout')]).toEqual(['Done.', undefined]);
});

it('acts as the main bot when no client is named', async () => {
  const { kit, network, oscar, ask } = await scene();
  for (const line of ['join #a', 'msg oscar hello there', 'nick Boss']) await ask(line);
  expect(oscar.lines).toContain(':Trestle!trestle@services.test PRIVMSG oscar :hello there');
  await kit.rehash();
  expect(network.names('#a')).toEqual({ oscar: '@', Boss: '' });
  await ask('part #a');
  await kit.rehash({ trestle: { nick: 'Chief' } });
  expect([network.names('#a'), network.irc.pseudoclient.nick]).toEqual([{ oscar: '@' }, 'Chief']);
});

it('lets a bot return to a channel of the config', async () => {
  const { network, oscar, ask } = await scene({ channels: ['#a'] });
  await ask('part #a');
  await oscar.expect(/^:Trestle\S+ PART #a/);
  expect(network.names('#a')).toHaveProperty('Trestle');
});

it.each([
  ['spawnclient oscar a b', 'The nick oscar is in use on net.'],
  ['spawnclient 1x a b', 'A nick cannot start with "1" on net.'],
  ['spawnclient x a b@c', 'The host "b@c" cannot hold "@" on net.'],
  ['quit Trestle', 'Trestle was not made by spawnclient.'],
  ['quit oscar', 'oscar was not made by spawnclient.'],
  ['join #a,b', 'b is not a channel name.'],
  ['join #a,x#b', 'x#b is not a channel name.'],
  ['join oscar #a', "oscar is not one of Trestle's clients."],
  ['join clone #a', 'clone belongs to another plugin.'],
  ['msg clone #a hi', 'clone belongs to another plugin.'],
  ['nick oscar x', "oscar is not one of Trestle's clients."],
  ['part Guide #a', 'Guide is not in #a.'],
  ['msg nobody hi', 'There is no user nobody on net.'],
  ['msg $* hi', '$* is neither a user nor a channel.'],
])('refuses %j, and does nothing', async (line, complaint) => {
  const { network, oscar, ask } = await scene();
  network.irc.proto.spawnClient({ nick: 'clone' });
  expect(await ask(line)).toBe(`Error: ${complaint}`);
  expect(await oscar.sync()).toHaveLength(1);
});

it('needs a permission for each command', async () => {
  const alice = await (await scene()).network.connect('alice');
  for (const name of ['spawnclient', 'quit', 'join', 'part', 'nick', 'msg'])
    expect(await alice.ask('Trestle', name)).toEqual([expect.stringMatching(`^Error: You need .*bots.${name}`)]);
});

it('keeps its clients through a reload, and takes them along when unloaded', async () => {
  const { kit, network, ask } = await scene();
  await kit.reload('bots');
  expect(await ask('join Guide #a')).toBe('Done.');
  await kit.unload('bots');
  expect(network.user('Guide')).toBeUndefined();
});
