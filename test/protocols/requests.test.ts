import { describe, expect, it } from 'vitest';
import { afterBurst, afterRecordedBurst, RECORDED } from './support.ts';

/** A link with a clone in #lobby. In a line, CLONE, ALICE and SERVER stand for their IDs on the wire. */
async function withClone(ircd, link = {}) {
  const scene = await (ircd in RECORDED ? afterRecordedBurst(ircd, link) : afterBurst(ircd, { link }));
  const { irc, say, hooks, uid } = scene;
  const clone = irc.proto.spawnClient({ nick: 'clone', origin: { network: 'far', uid: '1' } });
  irc.proto.join(clone.uid, '#lobby');
  await say();
  hooks.length = 0;
  const onWire = (user) => ({ p10: user.uid.slice(1), ngircd: user.nick })[irc.config.protocol] ?? user.uid;
  const server = { p10: 'AB', ngircd: irc.uplink.name }[irc.config.protocol] ?? irc.uplink.sid;
  const ids = { CLONE: onWire(clone), ALICE: onWire(irc.findUser('alice')), SERVER: server };
  const fill = (line) => line.replace(/CLONE|ALICE|SERVER/g, (name) => ids[name]);
  return { ...scene, clone, alice: uid('alice'), fill, hear: (line) => say(fill(line)) };
}

describe('a request aimed at our client', () => {
  it.each([
    ['inspircd3', ':ALICE ENCAP 9SV REMOVE CLONE #lobby :out', ':CLONE PART #lobby :Removed by alice: out'],
    ['inspircd4', ':ALICE ENCAP 9SV REMOVE #lobby CLONE :out', ':CLONE PART #lobby :Removed by alice: out'],
    ['inspircd4', ':ALICE SVSPART CLONE #lobby :out', ':CLONE PART #lobby :Removed by alice: out'],
    ['inspircd3', ':ALICE ENCAP * CLEARCHAN #lobby KICK :out', ':9SV KICK #lobby CLONE :out'],
    ['inspircd3', ':ALICE ENCAP 9SV SAKICK #lobby CLONE :out', ':9SV KICK #lobby CLONE :out'],
    ['unrealircd6', ':alice SVSPART CLONE #nowhere,#lobby :out', ':CLONE PART #lobby :Removed by alice: out'],
    ['hybrid', ':ALICE SVSPART CLONE #lobby :out', ':CLONE PART #lobby :Removed by alice: out'],
    ['nefarious', 'ALICE SP CLONE #lobby :out', 'CLONE L #lobby :Removed by alice: out'],
  ])('is a kick on %s: %s', async (ircd, line, answer) => {
    const { clone, alice, hear, fill, hooks, complaints } = await withClone(ircd);
    expect(await hear(line)).toEqual([fill(answer)]);
    expect(hooks).toMatchObject([{ command: 'KICK', source: alice, args: { target: clone.uid, text: 'out' } }]);
    expect([clone.channels.size, complaints()]).toEqual([0, []]);
  });

  it.each([
    ['inspircd3', ':ALICE ENCAP 9SV SAQUIT CLONE :out', ':CLONE QUIT :Killed (alice (out))'],
    ['inspircd4', ':ALICE ENCAP * CLEARCHAN #lobby G :out', ':CLONE QUIT :Killed (alice (out))'],
    ['hybrid', ':ALICE SVSKILL CLONE 0', ':CLONE QUIT :Killed (alice (No reason))'],
    ['nefarious', 'ALICE SX CLONE :out', 'CLONE Q :Killed (alice (out))'],
  ])('is a kill on %s: %s', async (ircd, line, answer) => {
    const { clone, alice, hear, fill, hooks } = await withClone(ircd);
    expect(await hear(line)).toEqual([fill(answer)]);
    expect(hooks).toMatchObject([{ command: 'KILL', source: alice, args: { target: clone.uid } }]);
  });

  it.each([
    ['inspircd3', ':ALICE ENCAP 9SV SAJOIN CLONE #other', 'join #other'],
    ['inspircd4', ':ALICE SVSJOIN CLONE #other', 'join #other'],
    ['inspircd3', ':ALICE ENCAP 9SV SANICK CLONE Guest', 'take the nick Guest'],
    ['inspircd3', ':ALICE ENCAP 9SV UNINVITE CLONE #other', 'give up an invitation'],
    ['inspircd4', ':ALICE ENCAP 9SV SVSOPER CLONE NetAdmin', 'become an oper'],
    ['unrealircd6', ':ALICE SAJOIN CLONE @#other', 'join #other'],
    ['unrealircd6', ':alice SVSO CLONE a netadmin - - - -', 'become an oper'],
    ['unrealircd6', ':ALICE TEMPSHUN +CLONE :quiet', 'be shunned'],
    ['solanum', ':ALICE ENCAP services.test GRANT CLONE admin', 'change its oper privileges'],
    ['hybrid', ':ALICE SVSJOIN CLONE #other', 'join #other'],
    ['hybrid', ':ALICE SVSNICK CLONE 0 Guest 1', 'take the nick Guest'],
    ['nefarious', 'ALICE SJ CLONE #other', 'join #other'],
    ['nefarious', 'ALICE TS + CLONE :quiet', 'be shunned'],
    ['ngircd', ':alice SVSNICK clone Guest', 'take the nick Guest'],
  ])('is refused aloud on %s: %s', async (ircd, line, request) => {
    const { clone, hear, hooksNamed } = await withClone(ircd);
    const text = `clone did not follow the request to ${request}: it only shows a user of far.`;
    expect((await hear(line)).map((sent) => sent.slice(sent.indexOf(' :') + 2))).toEqual([text]);
    expect(hooksNamed('REQUEST_REFUSED')).toMatchObject([{ args: { target: clone.uid, text } }]);
    expect([clone.nick, clone.channels.size, clone.isOper]).toEqual(['clone', 1, false]);
  });

  it('joins a bot, unless the name is no channel', async () => {
    const { irc, hear } = await withClone('unrealircd6');
    const sent = await hear(':ALICE SVSJOIN Trestle #new,nonsense');
    expect([...irc.pseudoclient.channels].map(({ name }) => name)).toEqual(['#new']);
    expect(sent.at(-1)).toMatch(/did not follow the request to join nonsense: "nonsense" is not a valid channel name/);
  });

  it("does nothing when it is aimed at another server's user", async () => {
    const { hear, hooks } = await withClone('unrealircd6');
    for (const line of [':SERVER SAPART ALICE #lobby', ':SERVER SAJOIN ALICE #new'])
      expect(await hear(line)).toEqual([]);
    expect(hooks).toEqual([]);
  });
});

it.each([
  ['inspircd3', ':SERVER NUM SERVER CLONE 404 #lobby :No'],
  ['unrealircd6', ':hub.test 404 clone #lobby :No'],
  ['solanum', ':SERVER 404 CLONE #lobby :No'],
  ['hybrid', ':SERVER 404 CLONE #lobby :No'],
  ['ircu', 'SERVER 404 CLONE #lobby :No'],
  ['ngircd', ':SERVER 404 CLONE #lobby :No'],
])('a numeric for our client is a hook on %s', async (ircd, line) => {
  const { irc, clone, hear, hooks, logs } = await withClone(ircd);
  const logged = logs.length;
  await hear(line);
  await hear(line.replace(/CLONE|clone/, 'nobody'));
  expect(hooks).toMatchObject([
    { command: 'NUMERIC', source: irc.uplink.sid, args: { target: clone.uid, code: 404, params: ['#lobby', 'No'] } },
  ]);
  expect(logs.slice(logged)).toEqual([]);
});

describe('what the link tells', () => {
  it('ircu: reads tagged lines, and then knows the newer modes', async () => {
    const { irc, hear, hooks } = await withClone('ircu');
    expect(irc.channelModes.get('regmoderated')).toBeUndefined();
    await hear('@time=2026-01-01T00:00:00.000Z ALICE P #lobby :hello');
    expect(hooks).toMatchObject([{ command: 'PRIVMSG', args: { text: 'hello', tags: { time: expect.any(String) } } }]);
    await hear('@time=2026-01-01T00:00:00.000Z ALICE M #lobby +cCuMZ');
    const names = ['blockcolor', 'noctcp', 'hidequits', 'regmoderated', 'sslonly'];
    expect(names.filter((name) => irc.channels.get('#lobby').hasMode(name))).toEqual(names);
  });

  it('ircu: learns only the modes that an uplink without tags uses', async () => {
    const { irc, hear } = await withClone('ircu');
    await hear('ALICE M #lobby +c');
    expect([irc.channels.get('#lobby').hasMode('blockcolor'), irc.channelModes.get('sslonly')]).toEqual([
      true,
      undefined,
    ]);
  });

  it('InspIRCd: links again for the mode of a module that it does not know, and for no other module', async () => {
    const { irc, hear, hooksNamed } = await withClone('inspircd3');
    const { ts } = irc.channels.get('#lobby');
    await hear(`:ALICE FMODE #lobby ${ts} +W`);
    await hear(':SERVER METADATA * modules :+m_homemade.so');
    expect(hooksNamed('PYLINK_DISCONNECT')).toEqual([]);
    const sent = await hear(`:ALICE FMODE #lobby ${ts} +Wb 3:5 pest!*@*`);
    expect(hooksNamed('PYLINK_DISCONNECT')).toMatchObject([{ args: { text: expect.stringContaining('mode W') } }]);
    expect(sent.at(-1)).toMatch(/^CAPAB START/);
  });

  it('UnrealIRCd: a multiline batch arrives as its lines', async () => {
    const { hear, hooksNamed, logs } = await withClone('unrealircd6');
    const logged = logs.length;
    await hear(':ALICE BATCH #lobby +ref draft/multiline');
    await hear('@batch=ref;msgid=first :ALICE PRIVMSG #lobby :one');
    await hear('@batch=ref :ALICE PRIVMSG #lobby :');
    await hear('@batch=ref;draft/multiline-concat :ALICE PRIVMSG #lobby :two');
    await hear(':ALICE BATCH #lobby -ref');
    expect([hooksNamed('PRIVMSG').map(({ args }) => args.text), logs.slice(logged)]).toEqual([['one', '', 'two'], []]);
  });

  it('Solanum: acknowledges a labelled command for each of our servers that it names, whatever the command', async () => {
    const { irc, hear, say, fill } = await withClone('solanum');
    const { sid } = irc.proto.spawnServer({ name: 'sub.test' });
    await say();
    const tag = (mask) => fill(`@solanum.chat/response=ALICE,7,${mask}`);
    expect(await hear(`${tag('*')} :ALICE ENCAP * MODLIST`)).toEqual(
      ['9SV', sid].map((one) => `${tag('*')} :${one} ENCAP hub.test ACK`),
    );
    expect(await hear(`${tag('leaf.test')} :ALICE ENCAP * MODLIST`)).toEqual([]);
  });
});

it.each(['solanum', 'charybdis'])("%s: a server's channel text is sent by a bot", async (ircd) => {
  const { irc, say } = await withClone(ircd);
  irc.proto.notice(irc.sid, '@#lobby', 'hello');
  irc.proto.message(irc.sid, '#lobby', '\x01ACTION waves\x01');
  const { uid } = irc.pseudoclient;
  expect(await say()).toEqual([
    `:${uid} NOTICE @#lobby :[services.test] hello`,
    `:${uid} PRIVMSG #lobby :\x01ACTION [services.test] waves\x01`,
  ]);
});
