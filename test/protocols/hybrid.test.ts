import { expect, it } from 'vitest';
import { afterRecordedBurst } from './support.ts';

it('has owner and admin only where the uplink offers them', async () => {
  const letters = ({ irc }) => irc.channelModes.statuses.map(({ letter }) => letter).join('');
  expect(letters(await afterRecordedBurst('hybrid'))).toBe('qaohv');
  expect(letters(await afterRecordedBurst('hybrid', {}, (line) => line.replace(/[QA]OP ?/g, '')))).toBe('ohv');
});

it('refuses an uplink that sends no SID in SERVER', async () => {
  const { logs } = await afterRecordedBurst('hybrid', {}, (line) => line.replace(' 1HB + :', ' :'));
  expect(logs.map(({ msg }) => msg).join()).toContain('too old');
});

it('mends an ident or host whose first character would get the client killed', async () => {
  const { irc, say } = await afterRecordedBurst('hybrid');
  const { hostmask } = irc.proto.spawnClient({ nick: 'odd', ident: '~_x', host: '.odd' });
  expect([hostmask, ...(await say())]).toEqual(['odd!u~_x@0odd', expect.stringContaining(' u~_x 0odd 0odd ')]);
});

it('follows services, unless they mean an earlier nick', async () => {
  const { irc, say } = await afterRecordedBurst('hybrid');
  const bob = irc.findUser('bob');
  await say(`:1HB SVSHOST ${bob.uid} ${bob.ts - 1} stale.test`, `:1HB SVSMODE ${bob.uid} 0 +r`);
  expect([bob.host, bob.hasMode('registered')]).toEqual(['127.0.0.1', true]);
  await say(`:1HB SVSHOST ${bob.uid} ${bob.ts} new.test`);
  expect(bob.host).toBe('new.test');
});

it('carries out SVSKILL for a client of ours', async () => {
  const { irc, say } = await afterRecordedBurst('hybrid');
  const { uid } = irc.proto.spawnClient({ nick: 'doomed' });
  await say();
  expect(await say(`:1HB SVSKILL ${uid} 0 :Go`)).toEqual([`:${uid} QUIT :Killed (hub.test (Go))`]);
  expect(irc.users.has(uid)).toBe(false);
});

it('does not take an oper on TLS for a service', async () => {
  const { irc, say } = await afterRecordedBurst('hybrid');
  await say(':1HB UID tess 1 1700000000 +S id a.test a.test 0 1HBAAAAZZ * :Tess', ':1HBAAAAZZ MODE 1HBAAAAZZ :+o');
  expect(irc.findUser('tess')).toMatchObject({ secure: true, opertype: 'IRC Operator' });
});
