import { describe, expect, it } from 'vitest';
import samples from '../fixtures/pylink-data/passwords.json' with { type: 'json' };
import { startKit } from '../support/kit.ts';
import { scriptedServer } from '../support/scripted-server.ts';

const FAILED = 'Error: Login failed: wrong account name or password, or the account may not be used from here.';
const WELCOME = 'You are now logged in as Keeper.';
const FINGERPRINT = 'ab'.repeat(32);

async function scene(account, more = {}) {
  const config = { login: { accounts: { Keeper: account } }, permissions: { keeper: ['core.rehash'] }, ...more };
  const kit = await startKit({ networks: { a: {}, b: {} }, config });
  const may = (user, permission = 'core.rehash', network = 'a') =>
    kit.networks[network].irc.hasPermission(user.uid, permission);
  return { kit, ...kit.networks, may, logged: () => kit.logs.map(({ msg }) => msg) };
}

async function identify(user, rest) {
  await user.say('Trestle', `identify ${rest}`);
  return (await user.expect(/^:Trestle!\S+ NOTICE /)).params[1];
}

describe('a login by password', () => {
  it('grants what names the account, and nothing else', async () => {
    const { a, may } = await scene({ password: 'two words' });
    const alice = await a.connect('alice');
    expect(may(alice)).toBe(false);
    expect(await identify(alice, 'KEEPER two words')).toBe(WELCOME);
    expect([may(alice), may(alice, 'core.shutdown')]).toEqual([true, false]);
    await alice.ask('Trestle', 'logout');
    expect(may(alice)).toBe(false);
  });

  it('has every permission only for login.user', async () => {
    const login = { user: 'root', password: 'r', accounts: { Keeper: { password: 'k' } } };
    const { a, may, kit } = await scene({}, { login, permissions: {} });
    const [alice, bob, nobody] = [await a.connect('alice'), await a.connect('bob'), await a.connect('root')];
    await identify(alice, 'ROOT r');
    await identify(bob, 'keeper k');
    expect([may(alice, 'any'), may(bob, 'any'), may(nobody, 'any')]).toEqual([true, false, false]);
    await kit.rehash({ login: { user: 'keeper', password: 'other' } });
    expect([may(alice, 'any'), may(bob, 'any')]).toEqual([false, false]);
  });

  it('takes a hash as the password itself unless encrypted is set', async () => {
    const { password, hash } = samples[2];
    const { a, kit } = await scene({ password: hash });
    const alice = await a.connect('alice');
    expect(await identify(alice, `keeper ${password}`)).toBe(FAILED);
    expect(await kit.rehash()).toEqual([expect.stringContaining('add encrypted: true')]);
    await kit.rehash({ login: { accounts: { Keeper: { password: hash, encrypted: true } } } });
    expect([await identify(alice, `keeper ${hash}`), await identify(alice, `keeper ${password}`)]).toEqual([
      FAILED,
      WELCOME,
    ]);
  });

  it('is refused in a channel', async () => {
    const config = { trestle: { channels: ['#c'], prefix: '!' }, login: { accounts: { k: { password: 'secret' } } } };
    const kit = await startKit({ plugins: ['fantasy'], config });
    const alice = await kit.network.connect('alice');
    await alice.join('#c');
    expect(await alice.ask('#c', '!identify k secret')).toEqual([expect.stringContaining('in a private message')]);
    expect(kit.network.irc.findUser('alice').login).toBe('');
  });

  it('answers every failure alike, and logs each without the password', async () => {
    const { a, kit, logged } = await scene({ password: 'secret', require_oper: true });
    const alice = await a.connect('alice');
    for (const rest of ['keeper secret-ish', 'secret keeper', 'keeper secret', 'keeper', '__proto__ secret'])
      expect(await identify(alice, rest)).toBe(FAILED);
    await alice.ask('Trestle', 'identifyy keeper secret');
    await alice.ask('Trestle', 'shutdown');
    expect(logged().flatMap((line) => /^Failed login.* by alice!.*: (.*)/.exec(line)?.[1] ?? [])).toEqual([
      'wrong password',
      'no such account',
      'it has require_oper',
      'no password',
      'no such account',
    ]);
    expect(logged()).toContainEqual(expect.stringMatching(/^Refused shutdown to alice!.*core.shutdown/));
    expect(JSON.stringify(kit.logs)).not.toContain('secret');
  });

  it('needs a shared channel on a bot connection, and ends with it', async () => {
    const { say, irc } = await scriptedServer({ config: { login: { accounts: { k: { password: 'p' } } } } });
    const tell = async (text) => (await say(`:alice!a@h PRIVMSG Trestle :${text}`)).join();
    expect(await tell('identify k p')).toContain('Join a channel that I am in first');
    await say(':Trestle!t@h JOIN #c', ':alice!a@h JOIN #c');
    await tell('identify k p');
    expect(irc.findUser('alice').login).toBe('k');
    await say(':alice!a@h PART #c');
    expect(await tell('status')).toContain('not logged in');
  });

  it('is inherited by nobody who gets the nick or the UID', async () => {
    const { a, kit, may } = await scene({ password: 'p' });
    const alice = await a.connect('alice');
    await identify(alice, 'keeper p');
    await alice.rename('away');
    expect([may(alice), may(await a.connect('alice'))]).toEqual([true, false]);
    await a.unlink();
    await a.link();
    await kit.settle();
    expect([a.irc.findUser('away').uid, may(alice)]).toEqual([alice.uid, false]);
  });

  it.each([
    ['is removed', {}, false],
    ['gets another password', { Keeper: { password: 'new' } }, false],
    ['is limited to another network', { Keeper: { password: 'p', networks: ['b'] } }, false],
    ['stays as it is', { Keeper: { password: 'p' }, other: { password: 'q' } }, true],
  ])('follows a rehash in which the account %s', async (_, accounts, kept) => {
    const { a, kit, may } = await scene({ password: 'p' });
    const alice = await a.connect('alice');
    await identify(alice, 'keeper p');
    await kit.rehash({ login: { accounts } });
    expect(may(alice)).toBe(kept);
  });

  it('is throttled by address, across reconnects and within a /64', async () => {
    const { a, kit } = await scene({ password: 'p' });
    for (let i = 1; i <= 5; i++) await identify(await a.connect(`guess${i}`, { ip: `2001:db8::${i}` }), 'keeper x');
    const near = await a.connect('near', { ip: '2001:db8:0:0:1::' });
    expect(await identify(near, 'keeper p')).toBe('Error: Too many failed logins. Try again in 60 seconds.');
    expect(await identify(await a.connect('far', { ip: '2001:db8:0:1::1' }), 'keeper p')).toBe(WELCOME);
    await kit.advance(60);
    expect(await identify(near, 'keeper p')).toBe(WELCOME);
  });

  it('leaves the links working under a flood against a slow hash', async () => {
    const { a, b, logged } = await scene({ password: samples[4].hash, encrypted: true });
    const [bob, crowd] = [await b.connect('bob'), []];
    for (let i = 0; i < 40; i++) crowd.push(await a.connect(`u${i}`, { ip: `192.0.2.${i}` }));
    await Promise.all(crowd.map((user) => user.say('Trestle', 'identify keeper guess')));
    const failures = () => logged().filter((line) => line.startsWith('Failed login')).length;
    expect(await bob.ask('Trestle', 'status')).toContain('You are not logged in.');
    expect(failures()).toBeLessThan(32);
    await crowd[39].expect(/Too many logins are waiting/);
    await crowd[31].expect(/Login failed/);
  });
});

describe.each([
  ['password', { password: 'p' }, {}, 'keeper p'],
  ['certificate', { certfps: ['AB:'.repeat(31).concat('AB')] }, { certfp: FINGERPRINT }, 'keeper'],
  ['services account', { services_accounts: { a: 'Al', b: 'Al' } }, { account: 'al' }, 'keeper'],
])('a login by %s', (_, account, proof, words) => {
  it('holds to networks', async () => {
    const { a, b, may } = await scene({ ...account, networks: ['a'] });
    const [alice, bob] = [await a.connect('alice', proof), await b.connect('bob', proof)];
    expect([await identify(alice, words), await identify(bob, words)]).toEqual([WELCOME, FAILED]);
    expect([may(alice), may(bob, 'core.rehash', 'b')]).toEqual([true, false]);
  });

  it('holds to hosts for as long as it lasts', async () => {
    const { a, may } = await scene({ ...account, hosts: ['alice!*@192.0.2.0/24'] });
    const alice = await a.connect('alice', { ...proof, ip: '192.0.2.1' });
    expect(await identify(alice, words)).toBe(WELCOME);
    await alice.rename('other');
    const stranger = await a.connect('alice', { ...proof, ip: '198.51.100.1' });
    expect([await identify(stranger, words), may(alice), may(stranger)]).toEqual([FAILED, false, false]);
  });

  it('holds to require_oper for as long as it lasts', async () => {
    const { a, may } = await scene({ ...account, require_oper: true });
    const alice = await a.connect('alice', proof);
    expect(await identify(alice, words)).toBe(FAILED);
    await alice.oper();
    expect(await identify(alice, words)).toBe(WELCOME);
    await alice.mode('alice', '-o');
    expect(may(alice)).toBe(false);
  });
});

describe('a login without a password', () => {
  it('comes with the certificate, also in a burst, and stays off after a logout', async () => {
    const { a, kit, may, logged } = await scene({ certfps: [FINGERPRINT] });
    const [alice, bob] = [
      await a.connect('alice', { certfp: FINGERPRINT }),
      await a.connect('bob', { certfp: 'cd'.repeat(32) }),
    ];
    expect([may(alice), may(bob)]).toEqual([true, false]);
    expect(logged()).toContainEqual(expect.stringMatching(/^alice!\S+ logged in as Keeper by certificate$/));
    expect([await identify(bob, 'keeper'), await identify(bob, 'keeper undefined')]).toEqual([FAILED, FAILED]);
    await kit.restart();
    expect(may(alice)).toBe(true);
    await alice.ask('Trestle', 'logout');
    expect(await alice.ask('Trestle', 'status')).toContain('You are not logged in.');
    expect(await identify(alice, 'keeper')).toBe(WELCOME);
    await kit.rehash({ login: { accounts: { Keeper: { password: 'p' } } } });
    expect(may(alice)).toBe(false);
  });

  it('follows the services account, on the network that is named', async () => {
    const { a, b, may } = await scene({ services_accounts: { a: ['al'] } });
    const [alice, namesake] = [await a.connect('al'), await b.connect('al', { account: 'al' })];
    const states = [may(alice)];
    for (const account of ['AL', '', 'al', 'other']) {
      await alice.setAccount(account);
      states.push(may(alice));
    }
    expect(states).toEqual([false, true, false, true, false]);
    expect(may(namesake, 'core.rehash', 'b')).toBe(false);
  });

  it('starts with the rehash that allows it, and is never given to a clone', async () => {
    const { a, kit, may } = await scene({ password: 'p' });
    const alice = await a.connect('alice', { account: 'al' });
    await kit.rehash({ login: { accounts: { Keeper: { services_accounts: { a: 'al', b: 'al' } } } } });
    const { irc } = kit.networks.b;
    const clone = irc.proto.spawnClient({ nick: 'alice/a', origin: { network: 'a', uid: alice.uid } });
    irc.state.users.get(clone.uid).servicesAccount = 'al';
    await kit.rehash();
    expect([may(alice), may(clone, 'core.rehash', 'b')]).toEqual([true, false]);
  });
});
