import { describe, expect, it } from 'vitest';
import { plugin } from '../host/support.ts';
import { startKit } from '../support/kit.ts';

async function scene(trestle = {}, plugins = []) {
  const kit = await startKit({ plugins, config: { trestle: { channels: ['#chan'], joinmodes: '+o', ...trestle } } });
  const oscar = await kit.network.connect('oscar', { oper: true });
  await oscar.join('#chan');
  return { kit, network: kit.network, oscar };
}

const TOGETHER = { oscar: '@', Trestle: '@' };

it.each([
  ['kick', (oscar) => oscar.kick('#chan', 'Trestle')],
  ['kill', (oscar) => oscar.kill('Trestle')],
])('returns after a %s, at a limited rate', async (_, remove) => {
  const { kit, network, oscar } = await scene();
  for (let i = 0; i < 5; i++) {
    await remove(oscar);
    expect(network.names('#chan')).toEqual(TOGETHER);
  }
  await remove(oscar);
  // Neither a join nor a rehash cuts the wait short.
  const bob = await network.connect('bob');
  await bob.join('#chan');
  await bob.quit();
  await kit.rehash();
  await kit.advance(5);
  expect(network.names('#chan')).toEqual({ oscar: '@' });
  await kit.advance(1);
  expect([network.names('#chan'), kit.errors]).toEqual([TOGETHER, []]);
});

it('does not follow ChanServ into an empty channel, where each would part and join after the other', async () => {
  const { network, oscar } = await scene();
  await oscar.part('#chan');
  await network.addServer('accounts.test');
  const chanServ = await network.connect('ChanServ', { server: 'accounts.test', oper: true });
  await chanServ.join('#chan');
  expect(network.names('#chan')).toEqual({ ChanServ: '@' });
  await oscar.join('#chan');
  expect(network.names('#chan')).toEqual({ ChanServ: '@', oscar: '', Trestle: '@' });
});

it('leaves a channel with its last user, and keeps none open', async () => {
  const { network, oscar } = await scene();
  for (let i = 0; i < 10; i++) {
    await oscar.part('#chan');
    expect(network.channel('#chan')).toBeUndefined();
    await oscar.join('#chan');
    expect(network.names('#chan')).toEqual(TOGETHER);
  }
  await network.addServer('leaf.test');
  await (await network.connect('far', { server: 'leaf.test' })).join('#chan');
  await oscar.quit();
  await network.squit('leaf.test');
  expect(network.channel('#chan')).toBeUndefined();
});

it('stays in an empty channel with join_empty_channels', async () => {
  const { network, oscar } = await scene({ join_empty_channels: true });
  await oscar.part('#chan');
  expect(network.names('#chan')).toEqual({ Trestle: '@' });
});

describe('when its nick is taken', () => {
  it.each([
    ['quits', (holder) => holder.quit()],
    ['renames', (holder) => holder.rename('other')],
  ])('uses another until the holder %s', async (_, release) => {
    const { network } = await scene({ altnicks: ['Spare'] });
    await network.unlink();
    const holder = await network.connect('trestle');
    await network.connect('Spare');
    await network.link();
    expect(Object.keys(network.names('#chan'))).toEqual(['oscar', 'Trestle_']);
    expect(await holder.ask('Trestle_', 'status')).toContain('You are not logged in.');
    await release(holder);
    expect(network.names('#chan')).toEqual(TOGETHER);
  });

  it('yields in a collision, and leaves the user alone', async () => {
    const { network } = await scene();
    const holder = await network.connect('Trestle', { collide: true });
    expect([holder.nick, holder.online, network.names('#chan')]).toEqual([
      'Trestle',
      true,
      { oscar: '@', Trestle_: '@' },
    ]);
  });
});

it('stays while any plugin wants it, across a relink', async () => {
  const bots = {};
  const holder = (name) => plugin(name, (self) => (bots[name] = self.mainBot));
  const { kit, network, oscar } = await scene({}, ['one', 'two', 'three'].map(holder));
  await oscar.join('#a|b');
  const present = () => 'Trestle' in network.names('#a|b');
  for (const bot of Object.values(bots)) bot.addPersistentChannel(network.irc, '#A\\B');
  await network.unlink();
  await network.link();
  bots.one.removePersistentChannel(network.irc, '#a|b');
  await kit.unload('two');
  expect(present()).toBe(true);
  await kit.unload('three');
  expect(present()).toBe(false);
  bots.three.addPersistentChannel(network.irc, '#a|b');
  bots.one.removePersistentChannel(network.irc, '#chan');
  await kit.settle();
  expect([present(), network.names('#chan')]).toEqual([false, TOGETHER]);
});

it("lets one plugin add to another's bot", async () => {
  const owner = plugin('owner', (self) => self.registerService('owner', { defaultNick: 'Owner' }));
  const guest = plugin('guest', (self) =>
    self.services.get('owner').addCmd('go', { help: 'x' }, (irc) => irc.reply('ran')),
  );
  const { kit, oscar } = await scene({}, [owner, guest]);
  expect(await oscar.ask('Owner', 'go')).toEqual(['ran']);
  await kit.unload('guest');
  expect(await oscar.ask('Owner', 'go')).toEqual([expect.stringMatching(/no command go/)]);
});

it('follows a rehash without reconnecting', async () => {
  const { kit, network, oscar } = await scene({}, ['automode']);
  const { uid } = network.user('Trestle');
  await oscar.join('#new');
  await kit.rehash({
    trestle: { nick: 'Ops', host: 'ops.test', channels: ['#new'] },
    automode: { spawn_service: false },
  });
  expect(network.user(uid).hostmask).toBe('Ops!trestle@ops.test');
  expect([network.names('#chan'), network.names('#new')]).toEqual([{ oscar: '@' }, { oscar: '@', Ops: '' }]);
  expect(network.user('ModeBot')).toBeUndefined();
  expect(await oscar.ask('Ops', 'help listacc')).toContain('listacc <channel>');
});

it('logs a nick that the network refuses, and runs the other bots', async () => {
  const { kit, network } = await scene({ nick: '1st' }, ['automode']);
  expect(kit.errors).toContain('The bot trestle cannot follow its config: A nick cannot start with "1" on net.');
  expect(network.user('ModeBot')).toBeDefined();
});
