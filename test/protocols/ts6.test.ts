import { expect, it } from 'vitest';
import { afterBurst } from './support.ts';

it('refuses an uplink without EUID, and says what to check', async () => {
  const { irc, errors } = await afterBurst('charybdis', { edit: (line) => line.replace(' EUID EX', ' EX') });
  expect(irc.connected).toBe(false);
  expect(errors()).toEqual([expect.stringMatching(/does not offer EUID.*check protocol and ircd/)]);
});

it('reads and writes the statuses that the config adds', async () => {
  const link = { use_owner: true, use_admin: true, use_halfop: true };
  const { irc, say, uid } = await afterBurst('charybdis', { link });
  await say(`:1HB SJOIN 1500000000 #x + :~!${uid('alice')} %${uid('dave')} ?@${uid('carol')}`);
  expect([...irc.channels.get('#x').members.values()]).toEqual(['ya', 'h', 'o']);
  irc.proto.sjoin(irc.sid, '#x', [['yh', irc.pseudoclient.uid]]);
  expect(await say()).toEqual([`:9SV SJOIN 1500000000 #x + :~%${irc.pseudoclient.uid}`]);
});

it('bursts flags before arguments, and lists in BMASK', async () => {
  const { irc, say } = await afterBurst('solanum');
  const modes = [
    ['+key', 'k'],
    ['+ban', 'a!*@*'],
    ['+secret', null],
    ['+quiet', 'b!*@*'],
  ];
  irc.proto.sjoin(irc.sid, '#x', [['o', irc.pseudoclient.uid]], { ts: 1500000000, modes });
  expect(await say()).toEqual([
    `:9SV SJOIN 1500000000 #x +sk k :@${irc.pseudoclient.uid}`,
    ':9SV BMASK 1500000000 #x b :a!*@*',
    ':9SV BMASK 1500000000 #x q :b!*@*',
  ]);
});

it('keeps the lists, but not modes or the mode lock, after an older JOIN', async () => {
  const { irc, say, uid } = await afterBurst('solanum');
  const older = irc.channels.get('#older');
  await say(`:1HB MLOCK ${older.ts} #older :nt`, `:${uid('alice')} JOIN 1500000000 #older +`);
  expect([older.ts, older.modes.size, older.mlock, older.list('b')]).toEqual([1500000000, 0, '', ['hubban!*@*']]);
});

it('keeps the higher argument when equal channels merge', async () => {
  const { irc, say } = await afterBurst('solanum');
  const keyed = irc.channels.get('#Keyed');
  await say(`:1HB SJOIN ${keyed.ts} #Keyed +lk 100 abc :`);
  expect([keyed.modeArgument('l'), keyed.modeArgument('k')]).toEqual(['100', 'sesame']);
});

it('settles topics by the rules of TB and ETB', async () => {
  const { irc, say } = await afterBurst('solanum');
  const lobby = irc.channels.get('#lobby');
  const { ts, topicTs, topic } = lobby;
  for (const [line, expected] of [
    [`TB #lobby ${topicTs + 1} :newer`, topic],
    [`TB #lobby ${topicTs - 1} :older`, 'older'],
    [`ETB ${ts + 1} #lobby ${topicTs + 9} x :newer channel`, 'older'],
    [`ETB ${ts} #lobby ${topicTs + 9} x :newer topic`, 'newer topic'],
    ['ETB 0 #lobby 1 x :', ''],
  ]) {
    await say(`:1HB ${line}`);
    expect(lobby.topic).toBe(expected);
  }
});

it('takes SIGNON, and UID with its ENCAP lines', async () => {
  const { irc, say, uid } = await afterBurst('charybdis');
  await say(
    `:${uid('dave')} SIGNON david id new.example 1800000000 acct`,
    ':1HB UID old 1 1800000000 +Z u shown.example 0 1HBAAAAZZ :Old',
    ':1HBAAAAZZ ENCAP * REALHOST real.example',
    ':1HBAAAAZZ ENCAP * LOGIN olden',
  );
  expect(irc.findUser('david')).toMatchObject({ hostmask: 'david!id@new.example', servicesAccount: 'acct' });
  expect(irc.findUser('old')).toMatchObject({
    realhost: 'real.example',
    ip: '0.0.0.0',
    servicesAccount: 'olden',
    secure: true,
  });
});

it('takes a message held back by +z as one for the ops', async () => {
  const { say, uid, hooksNamed } = await afterBurst('solanum');
  await say(`:${uid('erin')} PRIVMSG =#lobby :hello`);
  expect(hooksNamed('PRIVMSG')[0].args).toMatchObject({ target: '@#lobby', channel: '#lobby' });
});

it('ends the burst of a server that never pings, by its PONG', async () => {
  const { irc, say } = await afterBurst('solanum');
  expect(await say(':1HB SID quiet.test 2 3QT :Quiet')).toEqual([':9SV PING services.test 3QT']);
  expect(irc.servers.get('3QT').bursting).toBe(true);
  await say(':3QT PONG quiet.test :9SV');
  expect(irc.servers.get('3QT').bursting).toBe(false);
});

it('refuses a host that CHGHOST would ignore', async () => {
  const { irc, say } = await afterBurst('solanum');
  expect(() => irc.proto.updateClient('alice', 'host', 'user/1st')).toThrow(/digit after its last slash/);
  expect([irc.findUser('alice').host, await say()]).toEqual(['127.0.0.11', []]);
});
