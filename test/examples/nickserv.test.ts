import { expect, it } from 'vitest';
import nickserv from '../../examples/nickserv.ts';
import { startKit } from '../support/kit.ts';

const WARNING = /NOTICE \S+ :The nick \S+ is registered/;
const WRONG = ['Error: Wrong account or password. After five tries, wait a minute.'];

/** A network on which the nick alice is registered, and free. */
async function scene(options = {}) {
  const kit = await startKit({ plugins: [nickserv], networks: { net: { enforceBans: true, ...options } } });
  const alice = await kit.network.connect('alice');
  expect(await alice.ask('NickServ', 'register open-sesame')).toEqual(['alice is now yours.']);
  expect(kit.network.user('alice').servicesAccount).toBe('alice');
  await alice.quit();
  return { kit, network: kit.network };
}

it('takes a registered nick from a stranger, and holds it until its owner comes', async () => {
  const { kit, network } = await scene();
  const mallory = await network.connect('ALICE');
  await mallory.expect(WARNING);
  await kit.advance(60);
  expect(mallory.nick).toMatch(/^Guest\d+$/);
  await expect(mallory.rename('alice')).rejects.toThrow(/reserved/);
  const owner = await network.connect('alice_');
  expect(await owner.ask('NickServ', 'identify alice open-sesame')).toEqual(['You are logged in as alice.']);
  await owner.rename('alice');
  await kit.advance(600);
  expect([owner.nick, kit.errors]).toEqual(['alice', []]);
  await owner.ask('NickServ', 'logout');
  await kit.advance(60);
  expect(owner.nick).toMatch(/^Guest/);
});

it('leaves the nick to whoever identifies in time, across a restart too', async () => {
  const { kit, network } = await scene();
  const alice = await network.connect('alice');
  expect(await alice.ask('NickServ', 'register something-else')).toEqual(['Error: alice is registered already.']);
  await alice.ask('NickServ', 'identify open-sesame');
  await alice.sync();
  await kit.restart();
  await kit.advance(600);
  expect([alice.nick, (await alice.sync()).filter((line) => WARNING.test(line))]).toEqual(['alice', []]);
});

it('finds a stranger who came while the link was down, and kills where it cannot rename', async () => {
  const { kit, network } = await scene({ without: ['forceNick'] });
  await network.unlink();
  const mallory = await network.connect('alice');
  await network.link();
  await kit.advance(60);
  expect(mallory.online).toBe(false);
});

it('logs in by SASL PLAIN, and only as oneself', async () => {
  const { network } = await scene();
  const accountFor = async (message) => (await network.sasl('PLAIN', [message])).account;
  expect(await accountFor('\0ALICE\0open-sesame')).toBe('alice');
  for (const message of ['\0alice\0barley', 'bob\0alice\0open-sesame', '\0nobody\0open-sesame', 'alice', ''])
    expect(await accountFor(message)).toBe('');
});

it('makes an address wait after five wrong passwords, whichever way they came', async () => {
  const { kit, network } = await scene();
  const ip = '192.0.2.200';
  await Promise.all(Array.from('abcde', (guess) => network.sasl('PLAIN', [`\0alice\0${guess}`], { ip })));
  const bob = await network.connect('bob', { ip });
  expect(await bob.ask('NickServ', 'identify alice open-sesame')).toEqual(WRONG);
  await kit.advance(60);
  expect(await bob.ask('NickServ', 'identify alice open-sesame')).toEqual(['You are logged in as alice.']);
});

it('counts the addresses of one IPv6 network as one', async () => {
  const { network } = await scene();
  const attempt = (password, ip) => network.sasl('PLAIN', [`\0alice\0${password}`], { ip });
  await Promise.all(Array.from('abcde', (guess) => attempt(guess, `2001:db8:1:2::${guess}`)));
  expect((await attempt('open-sesame', '2001:db8:1:2:a:b:c:d')).account).toBe('');
  expect((await attempt('open-sesame', '2001:db8:1:3::1')).account).toBe('alice');
});

it('registers no nick that its user has given up while the password was hashed', async () => {
  const { network } = await scene();
  const bob = await network.connect('bob');
  await Promise.all([bob.say('NickServ', 'register open-sesame'), bob.rename('robert')]);
  expect((await bob.expect(/NOTICE robert/)).text).toMatch(/nick has changed/);
  expect(network.user('robert').servicesAccount).toBe('');
});
