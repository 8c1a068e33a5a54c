import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeIp, encodeIp } from '../../protocols/p10/numerics.ts';
import { afterRecordedBurst } from './support.ts';

const CLOAKS = { use_account_cloaks: true, cloak_suffix: 'users.test' };
const arrival = (nick, numeric, modes = '+i') =>
  `AB N ${nick} 1 1700000000 id real.test ${modes} B]AAAB ${numeric} :Name`;
const statuses = (irc, name) =>
  Object.fromEntries(Array.from(irc.channels.get(name).members, ([uid, status]) => [irc.users.get(uid).nick, status]));

it.each([
  ['127.0.0.1', 'B]AAAB'],
  ['255.255.255.255', 'D]]]]]'],
  ['1:2::3', 'AABAAC_AAD'],
  ['0::1', '_AAB'],
  ['1:2:3:4:5:6:7:8', 'AABAACAADAAEAAFAAGAAHAAI'],
])('writes the address %s as %s', (ip, word) => {
  expect([encodeIp(ip), decodeIp(word)]).toEqual([word, ip]);
});

it('reads back every address that it writes, and takes nonsense as unknown', () => {
  const property = fc.property(
    fc.oneof(fc.ipV4(), fc.ipV6()),
    (ip) => encodeIp(decodeIp(encodeIp(ip))) === encodeIp(ip),
  );
  fc.assert(property, { seed: 1 });
  expect(['!', 'AAB', '_]]]', 'A_B_C', `${'AAB'.repeat(9)}_`].map(decodeIp)).toEqual(Array(5).fill('0.0.0.0'));
});

it("does not take a user whose nick is another's numeric for that user", async () => {
  const { irc, say, hooksNamed } = await afterRecordedBurst('ircu');
  const bob = irc.findUser('bob');
  await say(arrival('ABAAB', 'ABAAZ'));
  expect([irc.findUser('ABAAB').nick, irc.findUser(bob.uid).nick]).toEqual(['ABAAB', 'bob']);
  await say('ABAAZ J #lobby', 'ABAAB Q :Gone', 'ABAAB P #lobby :late', 'ABAAA M #lobby +o ABAAB');
  expect([statuses(irc, '#lobby').ABAAB, hooksNamed('PRIVMSG')]).toEqual(['', []]);
});

it('tells a user whose numeric is ERROR from the command', async () => {
  const { irc, say } = await afterRecordedBurst('ircu');
  await say(
    'AB S far.test 2 0 1700000000 P10 ER]]] + :Far',
    arrival('eric', 'ERROR').replace('AB', 'ER'),
    'ERROR A :Out',
  );
  expect([irc.findUser('eric').away, irc.findServer('far.test').bursting]).toEqual(['Out', false]);
  await say('AB Y :Closing');
  expect(irc.connected).toBe(false);
});

it('reads statuses that carry on, op levels, and both lists of a burst', async () => {
  const { irc, say } = await afterRecordedBurst('nefarious');
  await say(...[...'CDEFGH'].map((letter) => arrival(`u${letter}`, `ABAA${letter}`)));
  await say('AB B #b 1700000000 +ntl 5 ABAAC,ABAAD:v,ABAAE,ABAAF:5,ABAAG:hv7,ABAAH:1 :%a!*@* ~q:b!*@* ~ c!*@*');
  expect(statuses(irc, '#b')).toEqual({ uC: '', uD: 'v', uE: 'v', uF: 'o', uG: 'ohv', uH: 'ohv' });
  const channel = irc.channels.get('#b');
  expect([channel.list('b'), channel.list('e')]).toEqual([['a!*@*', '~q:b!*@*'], ['c!*@*']]);
});

it('follows CLEARMODE, OPMODE and an older timestamp on MODE', async () => {
  const { irc, say } = await afterRecordedBurst('ircu');
  const lobby = irc.channels.get('#lobby');
  await say('ABAAA M #lobby +m 1600000000');
  expect([lobby.ts, lobby.topic, lobby.hasMode('limit')]).toEqual([1600000000, 'Welcome', true]);
  expect(statuses(irc, '#lobby')).toEqual({ alice: 'o', bob: 'v' });
  await say('ABAAA CM #lobby ovbkl', 'ABAAA OM #lobby +o ABAAB:999');
  expect([statuses(irc, '#lobby'), [...lobby.modes.keys()], lobby.list('b')]).toEqual([
    { alice: '', bob: 'o' },
    ['m'],
    [],
  ]);
  await say('AB B #lobby 1500000000 ABAAA:o');
  expect([statuses(irc, '#lobby'), lobby.topic]).toEqual([{ alice: 'o', bob: '' }, '']);
});

it('works out the host that Nefarious shows', async () => {
  const opers = { use_oper_account_cloaks: true, oper_cloak_suffix: 'staff.test', use_hashed_cloaks: true };
  const { irc, say } = await afterRecordedBurst('nefarious', { ...CLOAKS, ...opers });
  await say(arrival('eve', 'ABAAZ', '+iCc hash.test hash.ip'));
  for (const [line, shown] of [
    ['ABAAZ M eve +x', 'id@hash.test'],
    ['AB AC ABAAZ R eva 1700000000', 'id@eva.users.test'],
    ['ABAAZ M eve +o', 'id@eva.staff.test'],
    ['AB AC ABAAZ U', 'id@hash.test'],
    ['AB FA ABAAZ fake.test', 'id@fake.test'],
    ['ABAAZ M eve +h who@set.test', 'who@set.test'],
    ['ABAAZ M eve -x', 'who@real.test'],
  ]) {
    await say(line);
    expect(irc.findUser('eve').hostmask, line).toBe(`eve!${shown}`);
  }
});

it('takes an account from an introduction, and a set host on snircd', async () => {
  const { irc, say } = await afterRecordedBurst('ircu', { ...CLOAKS, ircd: 'snircd' });
  await say(arrival('eve', 'ABAAY', '+rx eva:1700000000:7'), arrival('sam', 'ABAAZ', '+h who@set.test'));
  expect(irc.findUser('eve')).toMatchObject({ servicesAccount: 'eva', host: 'eva.users.test', realhost: 'real.test' });
  expect(irc.findUser('sam').hostmask).toBe('sam!who@set.test');
});

it('names the key when accounts are not extended, or a suffix is missing', async () => {
  const { say, complaints } = await afterRecordedBurst('nefarious');
  await say('AB AC ABAAB bobby');
  expect(complaints()).toEqual([expect.stringContaining('set use_extended_accounts to false')]);
  const { logs } = await afterRecordedBurst('ircu', { use_account_cloaks: true });
  expect(logs.map(({ msg }) => msg).join()).toContain('use_account_cloaks needs cloak_suffix');
});

it('speaks as the server for a client who is no op, and confirms the kick of a client of ours', async () => {
  const { irc, say, uid } = await afterRecordedBurst('ircu');
  const bot = irc.pseudoclient.uid;
  const { ts } = irc.channels.get('#lobby');
  irc.proto.join(bot, '#lobby');
  await say();
  irc.proto.mode(bot, '#lobby', [
    ['-key', null],
    ['+key', 'new'],
  ]);
  irc.proto.kick(bot, '#lobby', uid('bob'), 'Out');
  expect(await say('ABAAA K #lobby AJAAA :You too')).toEqual([
    `AJ M #lobby +k new ${ts}`,
    'AJ K #lobby ABAAB :(Trestle) Out',
    'AJAAA L #lobby',
  ]);
});

it('keeps a channel from being both secret and private', async () => {
  const { irc, say } = await afterRecordedBurst('ircu');
  await say('ABAAA M #lobby +p');
  irc.proto.mode(irc.sid, '#lobby', [['+secret', null]]);
  expect(['private', 'secret'].map((mode) => irc.channels.get('#lobby').hasMode(mode))).toEqual([false, true]);
});

it('hands on a notice to ops without its symbol', async () => {
  const { say, hooksNamed } = await afterRecordedBurst('ircu');
  await say('ABAAA WC #lobby :@ hello');
  expect(hooksNamed('NOTICE')[0].args).toMatchObject({ target: '@#lobby', text: 'hello' });
});

it.each(['a b', '.test'])('refuses the suffix %j', async (cloak_suffix) => {
  await expect(afterRecordedBurst('ircu', { cloak_suffix })).rejects.toThrow(/end of a host name/);
});

it('spawns servers from sidrange until it is used up', async () => {
  const { irc } = await afterRecordedBurst('ircu');
  const spawn = (name) => irc.proto.spawnServer({ name }).sid;
  expect([spawn('a.test'), spawn('b.test')]).toEqual(['100', '101']);
  expect(() => spawn('c.test')).toThrow(/widen sidrange/);
});

it.each([{ sid: '0TR' }, { sid: 4096 }, { sidrange: '8##' }, { sidrange: '9-1' }])('refuses %o', async (link) => {
  await expect(afterRecordedBurst('ircu', link)).rejects.toThrow(/on P10 this is a/);
});

it('passes over a numeric reply that has no parameters', async () => {
  const { irc, say, errors } = await afterRecordedBurst('ircu');
  await say('AB 401');
  expect([irc.connected, errors()]).toEqual([true, []]);
});
