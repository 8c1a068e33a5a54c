import { expect, it } from 'vitest';
import { version } from '../../src/index.ts';
import { verifyHash } from '../../src/passwords/passwords.ts';
import { scripted, TS } from '../support/scripted-uplink.ts';

async function scene() {
  const started = await scripted({ config: { plugins: ['commands'], permissions: { $ircop: ['commands.*'] } } });
  const { hub, ask } = started;
  const alice = hub.user('alice', {
    host: 'cloak.example',
    realhost: 'home.example',
    ip: '192.0.2.7',
    account: 'acct',
  });
  const [bob, oscar] = [hub.user('bob'), hub.user('oscar', { oper: 'Admin' })];
  await hub.say(`:1HB FJOIN #secret ${TS} +s :,${alice}`, `:1HB FJOIN #keyed ${TS} +k sesame :ov,${alice}`);
  return { ...started, alice, bob, oscar, text: async (uid, line) => (await ask(uid, 'Trestle', line)).join('\n') };
}

it('shows addresses and channels only to opers and the user', async () => {
  const { text, alice, bob, oscar } = await scene();
  expect(await text(bob, 'showuser ALICE')).toMatch(/^alice is alice@cloak\.example/);
  expect(await text(bob, 'showuser alice')).not.toMatch(/home\.example|192\.0\.2\.7|#secret|acct/);
  for (const uid of [alice, oscar])
    expect(await text(uid, 'showuser alice')).toMatch(/home\.example \(192\.0\.2\.7\).*#keyed #secret.*acct/s);
  expect(await text(bob, 'showuser nobody')).toBe('Error: There is no user nobody.');
});

it('hides a secret channel and a key from outsiders', async () => {
  const { text, alice, bob } = await scene();
  expect(await text(bob, 'showchan #secret')).toBe('Error: There is no channel #secret.');
  expect(await text(bob, 'showchan #keyed')).toMatch(/Modes: \+k$/);
  expect(await text(alice, 'showchan #keyed')).toMatch(/\+k sesame.*@\+alice/s);
});

it("shows a network's link only with the extended permission, and never its passwords", async () => {
  const { text, bob, oscar } = await scene();
  expect(await text(bob, 'shownet')).toMatch(/Protocol: inspircd.*Connected: yes$/s);
  expect(await text(oscar, 'shownet net')).toContain('127.0.0.1 port 1');
  expect(await text(oscar, 'shownet net')).not.toContain('pass');
});

it('echoes for those who may, and never as a CTCP', async () => {
  const { text, bob, oscar } = await scene();
  expect(await text(oscar, 'echo \x01DCC  SEND\x01')).toBe('DCC  SEND');
  expect(await text(bob, 'echo hi')).toContain('commands.echo');
  expect(await text(bob, 'version')).toContain(`Trestle ${version}`);
});

it('changes the log level', async () => {
  const { text, hub, oscar, logs } = await scene();
  expect(await text(oscar, 'loglevel loud')).toMatch(/none of DEBUG/);
  expect(await text(oscar, 'loglevel error')).toBe('Done.');
  logs.length = 0;
  await hub.say(':1HB UID short');
  expect([await text(oscar, 'loglevel'), logs]).toEqual(['The log level is ERROR.', []]);
});

it('hashes a password, and logs none of it', async () => {
  const { hub, bob, until, hooksNamed, logs } = await scene();
  await hub.say(`:${bob} PRIVMSG Trestle :mkpasswd two words`);
  const { args } = await until(() => hooksNamed('NOTICE')[0]);
  expect([await verifyHash('two words', args.text), await verifyHash('two', args.text)]).toEqual([true, false]);
  expect(JSON.stringify(logs)).not.toContain('two words');
});
