import { expect, it } from 'vitest';
import { afterBurst } from './support.ts';

it.each([
  ['inspircd4', undefined, ['CAPAB START 1206'], 'SERVER services.test our-secret 9SV'],
  ['inspircd4', 'insp3', ['CAPAB START 1205'], 'SERVER services.test our-secret 0 9SV'],
  ['inspircd3', undefined, ['CAPAB START 1206', 'CAPAB START 1205'], 'SERVER services.test our-secret 0 9SV'],
])('agrees with %s on a version, with target_version %s', async (capture, target_version, starts, server) => {
  const { handshake } = await afterBurst(capture, { link: { target_version } });
  expect(handshake.filter((line) => line.startsWith('CAPAB START'))).toEqual(starts);
  expect(handshake.find((line) => line.startsWith('SERVER')).split(' :')[0]).toBe(server);
});

it('says what to change when insp4 meets InspIRCd 3', async () => {
  const { errors } = await afterBurst('inspircd3', { link: { target_version: 'insp4' } });
  expect(errors()).toEqual([expect.stringContaining('remove target_version')]);
});

it("kicks by the member's latest id", async () => {
  const { irc, say, uid } = await afterBurst('inspircd4');
  await say(`:${uid('dave')} PART #lobby`, `:${uid('dave')} IJOIN #lobby 18446744073709551615`);
  irc.proto.kick(irc.sid, '#lobby', 'dave', 'Out');
  expect(await say()).toEqual([`:9SV KICK #lobby ${uid('dave')} 18446744073709551615 :Out`]);
});

it('drops a KICK that crossed a part and a rejoin of ours', async () => {
  const { irc, say, uid } = await afterBurst('inspircd3');
  const bot = irc.pseudoclient.uid;
  irc.proto.join(bot, '#lobby');
  irc.proto.part(bot, '#lobby');
  irc.proto.join(bot, '#lobby');
  await say(`:${uid('alice')} KICK #lobby ${bot} 1 :Late`);
  expect(irc.channels.get('#lobby').members.has(bot)).toBe(true);
  await say(`:${uid('alice')} KICK #lobby ${bot} 2 :In time`);
  expect(irc.channels.get('#lobby').members.has(bot)).toBe(false);
});

it('sends a channel again, with the same ids, when the uplink asks for it', async () => {
  const { irc, say } = await afterBurst('inspircd3');
  const bot = irc.pseudoclient.uid;
  irc.proto.sjoin(irc.sid, '#x', [['o', bot]], { ts: 1500000000 });
  expect(await say()).toEqual([`:9SV FJOIN #x 1500000000 + :o,${bot}:1`]);
  expect(await say(':1HB RESYNC #x')).toEqual([
    `:9SV FJOIN #x 1500000000 + :,${bot}:1`,
    `:9SV FMODE #x 1500000000 +o ${bot}`,
  ]);
});

it("takes a user's topic that crossed ours, and makes it the later one", async () => {
  const { irc, say, uid } = await afterBurst('inspircd3');
  irc.proto.topic(irc.sid, '#lobby', 'Ours');
  const { ts, topicTs } = irc.channels.get('#lobby');
  expect(await say(`:${uid('alice')} FTOPIC #lobby ${ts} ${topicTs} :Hers`)).toEqual([
    `:9SV FTOPIC #lobby ${ts} ${topicTs} :Ours`,
    `:9SV FTOPIC #lobby ${ts} ${topicTs + 1} alice :Hers`,
  ]);
});

it('takes back neither our own clients nor a kicked user from a late FJOIN', async () => {
  const { irc, say, uid } = await afterBurst('inspircd3');
  const { ts, members } = irc.channels.get('#older');
  await say(`:${uid('alice')} IJOIN #older 77`);
  irc.proto.kick(irc.sid, '#older', 'alice', 'Out');
  await say(`:1HB FJOIN #older ${ts} + :,${uid('alice')}:77 ,${irc.pseudoclient.uid}:1 ,${uid('erin')}:78`);
  expect([uid('alice'), irc.pseudoclient.uid, uid('erin')].map((id) => members.has(id))).toEqual([false, false, true]);
});

it('stops using a module that the uplink has unloaded', async () => {
  const { irc, say } = await afterBurst('inspircd4');
  expect(irc.supports('changeHost')).toBe(true);
  await say(':1HB METADATA * modules :-chghost');
  expect(irc.supports('changeHost')).toBe(false);
});

it('ends the burst of a spawned server when asked to, unless the link has gone', async () => {
  const { irc, say, clock } = await afterBurst('inspircd4');
  const { sid } = irc.proto.spawnServer({ name: 'sub.services.test', burstSeconds: 5 });
  expect(await say()).toEqual([expect.stringMatching(/ SERVER sub.services.test 800 burst=\d+ /)]);
  await clock.advance(5);
  expect(await say()).toEqual([`:${sid} ENDBURST`]);
  irc.proto.spawnServer({ name: 'late.services.test', burstSeconds: 5 });
  irc.disconnect('Done');
  expect(clock.pendingTimers).toBe(0);
});

it('drops an SVSNICK that was meant for an earlier nick', async () => {
  const { irc, say, hooksNamed } = await afterBurst('inspircd4');
  const { uid, ts } = irc.pseudoclient;
  await say(`:1HB SVSNICK ${uid} Late ${ts + 5} ${ts - 1}`, `:1HB SVSNICK ${uid} Timely ${ts + 5} ${ts}`);
  expect(hooksNamed('SVSNICK')[0].args.newnick).toBe('Timely');
});

it('unregisters a user who loses their nick in a collision', async () => {
  const { irc, say } = await afterBurst('inspircd4');
  const dave = irc.findUser('dave');
  await say(`:1HB MODE ${dave.uid} +r`, `:1HB SAVE ${dave.uid} 1`);
  expect(dave.hasMode('registered')).toBe(true);
  await say(`:1HB SAVE ${dave.uid} ${dave.ts}`);
  expect(dave.hasMode('registered')).toBe(false);
});
