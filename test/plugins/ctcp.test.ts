import { version } from 'trestle-irc';
import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

async function scene() {
  const kit = await startKit({ plugins: ['ctcp', 'automode'], config: { trestle: { channels: ['#chan'] } } });
  return { kit, alice: await kit.network.connect('alice') };
}

it.each([
  ['\x01VERSION\x01', `VERSION Trestle ${version}`],
  ['\x01ping 1 2\x01', 'PING 1 2'],
  ['\x01PING', 'PING'],
  ['\x01PING a\x01\x01DCC SEND\x01', 'PING a'],
  ['\x01TIME\x01', 'TIME Tue, 01 Jan 2030 00:00:00 GMT'],
  ['\x01CLIENTINFO\x01', 'CLIENTINFO ABOUT CLIENTINFO PING TIME VERSION'],
])('answers %j by a notice from the bot that was asked', async (request, answer) => {
  const { alice } = await scene();
  await alice.say('ModeBot', request);
  expect(alice.lines).toEqual([`:ModeBot!automode@services.test NOTICE alice :\x01${answer}\x01`]);
});

it('leaves actions, unknown requests, channels, notices and clones alone', async () => {
  const { kit, alice } = await scene();
  kit.network.irc.proto.spawnClient({ nick: 'clone' });
  await alice.join('#chan');
  await alice.sync();
  for (const text of ['\x01ACTION waves\x01', '\x01constructor\x01', '\x01']) await alice.say('Trestle', text);
  for (const target of ['#chan', 'clone']) await alice.say(target, '\x01VERSION\x01');
  await alice.notice('Trestle', '\x01VERSION\x01');
  expect([await alice.sync(), kit.errors]).toEqual([[], []]);
});

it('answers five requests of a user in ten seconds', async () => {
  const { kit, alice } = await scene();
  for (let i = 0; i < 8; i++) await alice.say('Trestle', '\x01PING\x01');
  expect(await alice.sync()).toHaveLength(5);
  expect(await (await kit.network.connect('bob')).ask('Trestle', '\x01PING\x01')).toHaveLength(1);
  await kit.advance(10);
  expect(await alice.ask('Trestle', '\x01PING\x01')).toHaveLength(1);
});
