import { definePlugin } from 'trestle-irc';
import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

const OPERS = { permissions: { $ircop: ['*'] } };

it('shows users what an IRCd would', async () => {
  const { network } = await startKit();
  const [alice, bob] = [await network.connect('alice'), await network.connect('bob', { host: 'b.test' })];
  await alice.join('#chan');
  await bob.join('#chan');
  await bob.say('#chan', 'héllo');
  await alice.mode('#chan', '+vb bob bob2!*@*');
  await bob.say('@#chan', 'ops');
  await alice.say('@#chan', 'secret');
  await bob.rename('bob2');
  await alice.kick('#chan', 'bob2', 'out');
  expect(await alice.sync()).toEqual([
    ':alice!alice@alice.example.org JOIN #chan',
    ':bob!bob@b.test JOIN #chan',
    ':bob!bob@b.test PRIVMSG #chan :héllo',
    ':alice!alice@alice.example.org MODE #chan +vb bob bob2!*@*',
    ':bob!bob@b.test PRIVMSG @#chan :ops',
    ':bob!bob@b.test NICK bob2',
    ':alice!alice@alice.example.org KICK #chan bob2 :out',
  ]);
  expect(bob.lines.join()).not.toContain('secret');
  await expect(bob.join('#chan')).rejects.toThrow(/474/);
  expect(network.names('#chan')).toEqual({ alice: '@' });
  expect(network.irc.channels.get('#chan').list('ban')).toEqual(['bob2!*@*']);
});

it('runs a stock plugin across a relink and a restart', async () => {
  const kit = await startKit({ plugins: ['automode'], config: OPERS });
  const { network } = kit;
  const oscar = await network.connect('oscar', { oper: true });
  await oscar.join('#chan');
  expect(await oscar.ask('ModeBot', 'setacc #chan $account v')).toEqual(['Done. $account now has +v in #chan.']);
  await network.unlink();
  await oscar.expect(/^:ModeBot\S+ QUIT/);
  await (await network.connect('alice', { account: 'al' })).join('#chan');
  await network.link();
  expect(network.names('#chan')).toEqual({ oscar: '@', alice: '+', ModeBot: '' });
  await kit.restart();
  expect(await oscar.ask('ModeBot', 'listacc #chan')).toContain('[1] $account +v');
  expect(kit.errors).toEqual([expect.stringContaining('Link lost')]);
});

it('keeps networks apart, each with its own abilities', async () => {
  const { networks } = await startKit({ networks: { a: {}, b: { without: ['halfop', 'changeHost', 'knock'] } } });
  await networks.a.connect('alice');
  expect(networks.b.irc.findUser('alice')).toBeUndefined();
  const abilities = ({ irc }) => [!!irc.channelModes.get('halfop'), irc.supports('changeHost'), irc.supports('knock')];
  expect([abilities(networks.a), abilities(networks.b)]).toEqual([
    [true, true, true],
    [false, false, false],
  ]);
});

it('follows what Trestle does, and keeps the link up while the clock runs', async () => {
  const kit = await startKit();
  const { network } = kit;
  const { proto, sid } = network.irc;
  await network.addServer('leaf.test');
  const alice = await network.connect('alice', { server: 'leaf.test', oper: true });
  await alice.join('#chan');
  const server = proto.spawnServer({ name: 'sub.test' });
  const clone = proto.spawnClient({ nick: 'bob/x', server: server.sid });
  proto.sjoin(server.sid, '#chan', [['v', clone.uid]]);
  proto.topic(clone.uid, '#chan', 'news');
  proto.updateClient(alice.uid, 'host', 'new.test');
  proto.operNotice(sid, 'look');
  proto.setServerBan(sid, { host: 'bad.test', duration: 5, reason: 'no' });
  proto.raw('ODD line');
  proto.squit(sid, server.sid, 'bye');
  await kit.advance(3600);
  expect((await alice.sync()).slice(1)).toEqual([
    ':bob/x!trestle@sub.test JOIN #chan',
    ':sub.test MODE #chan +v bob/x',
    ':bob/x!trestle@sub.test TOPIC #chan :news',
    ':irc.net.test 396 alice new.test :is now your displayed host',
    ':services.test NOTICE alice :*** look',
    ':bob/x!trestle@sub.test QUIT :services.test sub.test',
  ]);
  expect(network.serverBans).toEqual([{ user: '*', host: 'bad.test', duration: 5, reason: 'no' }]);
  expect(network.rawLines).toEqual(['ODD line']);
  await network.squit('leaf.test');
  expect([alice.online, network.irc.findUser('alice'), kit.errors]).toEqual([false, undefined, []]);
});

it('withholds channel messages from a Trestle that has nobody in the channel', async () => {
  const heard = [];
  const setup = (plugin) =>
    void plugin.addHook('PRIVMSG', (_irc, _source, _command, { text }) => void heard.push(text));
  const { network } = await startKit({
    plugins: [definePlugin({ name: 'ear', setup })],
    config: { trestle: { channels: ['#with'] } },
  });
  const alice = await network.connect('alice');
  for (const channel of ['#with', '#without']) {
    await alice.join(channel);
    await alice.say(channel, channel);
  }
  expect(heard).toEqual(['#with']);
});

it('rejects when a plugin does not load', async () => {
  const setup = () => Promise.reject(new Error('no luck'));
  await expect(startKit({ plugins: [definePlugin({ name: 'broken', setup })] })).rejects.toThrow(/broken.*no luck/);
});
