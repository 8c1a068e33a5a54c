import { expect, it } from 'vitest';
import { afterRecordedBurst } from './support.ts';

it('needs no sid', async () => {
  const { irc } = await afterRecordedBurst('ngircd', { sid: undefined, sidrange: undefined });
  expect(irc.proto.spawnServer({ name: 'sub.test' }).internal).toBe(true);
});

it('takes the nick length that the uplink tells', async () => {
  const { irc } = await afterRecordedBurst('ngircd', {}, (line) => line.replace('NICKLEN=30', 'NICKLEN=9'));
  expect(() => irc.proto.spawnClient({ nick: 'tenletters' })).toThrow(/limit of 9/);
});

it('keeps a UID through a change of nick, and gives none twice', async () => {
  const { irc, say, uid } = await afterRecordedBurst('ngircd');
  const first = uid('bob');
  await say(':bob NICK :robert', ':hub.test NICK bob 1 id host.test 1 +a :Another');
  expect([irc.users.get(first).nick, uid('bob') === first]).toEqual(['robert', false]);
  expect(irc.findUser('bob')).toMatchObject({ away: 'Away', modes: '', ip: '0.0.0.0' });
});

it('adopts the modes and topic of CHANINFO only where there are none', async () => {
  const { irc, say } = await afterRecordedBurst('ngircd');
  await say(':hub.test CHANINFO #lobby +mk other 0 :Other', ':hub.test CHANINFO #kept +Pl * 7 :Empty');
  const [lobby, kept] = ['#lobby', '#kept'].map((name) => irc.channels.get(name));
  expect([lobby.hasMode('m'), lobby.topic, kept.modeArgument('limit'), kept.topic]).toEqual([
    false,
    'Welcome',
    '7',
    'Empty',
  ]);
});

it('merges whatever the timestamp of a burst', async () => {
  const { irc, uid } = await afterRecordedBurst('ngircd');
  irc.proto.sjoin(irc.sid, '#lobby', [['o', irc.pseudoclient.uid]], { ts: 1_000_000_000 });
  const lobby = irc.channels.get('#lobby');
  expect([lobby.ts, lobby.statusOf(uid('alice')), lobby.statusOf(irc.pseudoclient.uid)]).toEqual([0, 'o', 'o']);
});

it('gives up a nick whose line crossed that of a real user, and leaves no ghost', async () => {
  const { irc, say, hooksNamed } = await afterRecordedBurst('ngircd');
  const { uid } = irc.proto.spawnClient({ nick: 'before' });
  irc.proto.nick(uid, 'twin');
  await say();
  expect(await say(':hub.test NICK twin 1 id host.test 1 + :Real')).toEqual([':before QUIT :Nick collision']);
  expect([hooksNamed('KILL')[0].args.target, irc.findUser('twin').internal]).toEqual([uid, false]);
});

it("confirms an oper's SQUIT for each server of ours that goes with it", async () => {
  const { irc, say } = await afterRecordedBurst('ngircd');
  const near = irc.proto.spawnServer({ name: 'near.test' });
  irc.proto.spawnServer({ name: 'far.test', uplink: near.sid });
  await say();
  expect(await say(':alice SQUIT near.test :Enough')).toEqual(
    ['far', 'near'].map((name) => `:services.test SQUIT ${name}.test :Enough`),
  );
});
