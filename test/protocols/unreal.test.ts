import { expect, it } from 'vitest';
import { decodeAddress, encodeAddress } from '../../protocols/unreal/addresses.ts';
import { afterBurst } from './support.ts';

it.each([
  ['127.0.0.10', 'fwAACg=='],
  ['0::1', 'AAAAAAAAAAAAAAAAAAAAAQ=='],
  ['2001:db8::', 'IAENuAAAAAAAAAAAAAAAAA=='],
  ['0::ffff:192.0.2.7', 'AAAAAAAAAAAAAP//wAACBw=='],
  ['1:2:3:4:5:6:7:8', 'AAEAAgADAAQABQAGAAcACA=='],
  ['0.0.0.0', '*'],
])('writes and reads the address %s', (ip, word) => {
  expect([encodeAddress(ip), decodeAddress(word)]).toEqual([word, ip]);
});

it('sends extbans by word, and reads both spellings', async () => {
  const { irc } = await afterBurst('unrealircd6');
  expect(irc.extbans.format('quiet', 'x!*@*')).toBe('~quiet:x!*@*');
  expect(irc.extbans.parse('~a:alice')).toMatchObject({ type: { name: 'ban_account' }, argument: 'alice' });
  expect(irc.extbans.parse('~third-party:1')).toEqual({ type: undefined, argument: null });
});

it('follows an uplink that offers what UnrealIRCd 5 does: letters, and no PREFIX', async () => {
  const { irc } = await afterBurst('unrealircd6', { edit: (line) => line.replace(/ NEXTBANS| PREFIX=\S+/g, '') });
  expect(irc.extbans.format('quiet', 'x!*@*')).toBe('~q:x!*@*');
  expect(irc.channelModes.statuses.map(({ prefix }) => prefix).join('')).toBe('~&@%+');
});

it('drops tags where MTAGS is not offered', async () => {
  const { irc, say, uid } = await afterBurst('unrealircd6', { edit: (line) => line.replace(' MTAGS', '') });
  irc.proto.message(irc.sid, 'alice', 'hello', { '+typing': 'done' });
  expect(await say()).toEqual([`:9SV PRIVMSG ${uid('alice')} :hello`]);
});

it('learns of a mode that a module adds to a live link', async () => {
  const { irc, say } = await afterBurst('unrealircd6');
  await say('PROTOCTL CHANMODES=beI,fkL,lFHj,imnst', ':alice MODE #lobby +jl 3:4 9');
  expect(irc.channels.get('#lobby').modeArgument('unreal_j')).toBe('3:4');
  expect(irc.channels.get('#lobby').modeArgument('limit')).toBe('9');
});

it('shows the vhost, the cloak or the real host, as the modes say', async () => {
  const { irc, say } = await afterBurst('unrealircd6');
  const alice = irc.findUser('alice');
  const cloak = alice.host;
  for (const [line, host] of [
    [':alice SETHOST vhost.example', 'vhost.example'],
    [':alice UMODE2 -t', cloak],
    [':oscar CHGHOST alice other.example', 'other.example'],
    [':alice UMODE2 -x', '127.0.0.11'],
    [':NickServ SVS2MODE alice +x', cloak],
  ]) {
    await say(line);
    expect(alice.host).toBe(host);
  }
});

it('tells an account from the mode deaf, and from an old services stamp', async () => {
  const { irc, say } = await afterBurst('unrealircd6');
  const dave = irc.findUser('dave');
  for (const [line, account, deaf] of [
    ['SVSMODE dave +rd david', 'david', false],
    ['SVSMODE dave +d', 'david', true],
    ['SVSMODE dave +d 1800000000', '', true],
    ['SVSLOGIN * dave other', 'other', true],
  ]) {
    await say(`:5AN ${line}`);
    expect([dave.servicesAccount, dave.hasMode('deaf')]).toEqual([account, deaf]);
  }
});

it("takes the number that ends a server's MODE as the timestamp", async () => {
  const { irc, say } = await afterBurst('unrealircd6');
  const lobby = irc.channels.get('#lobby');
  await say(':1HB MODE #lobby +l 30 0', ':1HB MODE #lobby +l 40');
  expect(lobby.modeArgument('l')).toBe('30');
  await say(`:1HB MODE #lobby +l 50 ${lobby.ts + 1}`);
  expect(lobby.modeArgument('l')).toBe('50');
});

it('keeps +s over +p when equal channels merge', async () => {
  const { irc, say } = await afterBurst('unrealircd6');
  const keyed = irc.channels.get('#Keyed');
  await say(`:1HB SJOIN ${keyed.ts} #Keyed +p :`);
  expect([keyed.hasMode('secret'), keyed.hasMode('private')]).toEqual([true, false]);
});

it('removes a user at SVSKILL', async () => {
  const { irc, say, hooksNamed } = await afterBurst('unrealircd6');
  await say(':NickServ SVSKILL dave :Ghost');
  expect([irc.findUser('dave'), hooksNamed('KILL')[0].args.text]).toEqual([undefined, 'Killed (NickServ (Ghost))']);
});
