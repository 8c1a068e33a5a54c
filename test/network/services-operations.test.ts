import { expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

async function scene(options = {}) {
  const hooks = [];
  const setup = (plugin) =>
    plugin.addHook('*', (_irc, source, command, args) => void hooks.push({ source, command, args }));
  const kit = await startKit({ plugins: [definePlugin({ name: 'ear', setup })], networks: { net: options } });
  const alice = await kit.network.connect('alice');
  await alice.join('#chan');
  hooks.length = 0;
  const { irc } = kit.network;
  return { kit, irc, proto: irc.proto, sid: irc.sid, alice, hooks };
}

it('changes the state for a forced nick, join and part only when the network has obeyed', async () => {
  const { kit, irc, proto, sid, alice, hooks } = await scene();
  proto.forceNick(sid, alice.uid, 'Guest1');
  proto.forceJoin(sid, alice.uid, '#help');
  proto.forcePart(sid, alice.uid, '#chan', 'Out');
  expect([irc.users.get(alice.uid).nick, irc.channels.has('#help'), irc.channels.has('#chan')]).toEqual([
    'alice',
    false,
    true,
  ]);
  await kit.settle();
  expect(hooks.map(({ command }) => command)).toEqual(['NICK', 'JOIN', 'PART']);
  expect([alice.nick, kit.network.names('#help'), irc.channels.has('#chan')]).toEqual([
    'Guest1',
    { Guest1: '@' },
    false,
  ]);
});

it('leaves a forced nick for a client of ours to the plugin that owns it', async () => {
  const { kit, proto, sid, hooks } = await scene();
  const { uid } = proto.spawnClient({ nick: 'ours' });
  proto.forceNick(sid, uid, 'other');
  await kit.settle();
  expect(hooks.find(({ command }) => command === 'SVSNICK')).toMatchObject({ args: { target: uid, newnick: 'other' } });
});

it('carries out a forced join and part for a client of ours, but keeps a clone where its user is', async () => {
  const { kit, irc, proto, hooks } = await scene();
  const bot = irc.pseudoclient.uid;
  const ours = proto.spawnClient({ nick: 'ours' });
  const clone = proto.spawnClient({ nick: 'clone', origin: { network: 'far', uid: '1' } });
  for (const { uid } of [ours, clone]) proto.forceJoin(bot, uid, '#chan');
  await kit.advance(0);
  expect(Object.keys(kit.network.names('#chan'))).toEqual(['alice', 'ours']);
  expect(hooks.filter(({ command }) => command === 'REQUEST_REFUSED')).toHaveLength(1);
  proto.forcePart(bot, ours.uid, '#chan');
  await kit.settle();
  expect(Object.keys(kit.network.names('#chan'))).toEqual(['alice']);
});

it('refuses what an IRCd would misread, or answer with a kill', async () => {
  const { irc, proto, sid, alice } = await scene({ without: ['logout'] });
  for (const account of ['*', '0', 'two words', ':colon', 'a\nb', 'a\x02', 'x'.repeat(101)])
    expect(() => proto.setAccount(sid, alice.uid, account)).toThrow(/An account/);
  expect(() => proto.forceNick(sid, alice.uid, irc.pseudoclient.nick)).toThrow(/in use/);
  expect(() => proto.forceNick(sid, alice.uid, 'a/b')).toThrow(/slash/);
  for (const channel of ['0', '#a,#b']) expect(() => proto.forceJoin(sid, alice.uid, channel)).toThrow(/not a valid/);
  expect(() => proto.setAccount(alice.uid, alice.uid, 'a')).toThrow(/not one of our/);
  proto.setAccount(sid, alice.uid, 'alice');
  expect(() => proto.setAccount(sid, alice.uid, '')).toThrow(/does not support logout/);
  expect(irc.users.get(alice.uid).servicesAccount).toBe('alice');
});

it('locks modes by letter or by name, and leaves out those that the network lacks', async () => {
  const { kit, proto, sid } = await scene();
  for (const [modes, letters] of [
    ['+nt-s', 'nts'],
    [['moderated', 'nosuch', 'm', 'key'], 'mk'],
    [[], ''],
  ]) {
    proto.setModeLock(sid, '#chan', modes);
    await kit.settle();
    expect(kit.network.channel('#chan').mlock).toBe(letters);
  }
});

it('hands a line that no row reads only to those who ask for it by name', async () => {
  const { kit, irc, hooks } = await scene();
  const lines = [];
  kit.trestle.networks.addHook('UNHANDLED', (_irc, source, _command, args) => lines.push({ source, ...args }));
  await kit.network.sendUnhandled('@a=b :irc.net.test ODD one :two words');
  expect(lines).toMatchObject([
    { source: irc.uplink.sid, command: 'ODD', params: ['one', 'two words'], tags: { a: 'b' } },
  ]);
  expect(hooks).toEqual([]);
});
