import { describe, expect, it } from 'vitest';
import { plugin } from '../host/support.ts';
import { startKit } from '../support/kit.ts';

const probe = plugin('probe', (self) => {
  const bot = self.mainBot;
  bot.addCmd('me', { help: 'x' }, async (irc, source) => {
    await new Promise((resolve) => self.after(1, resolve));
    const { nick, isOper } = irc.users.get(source);
    const can = ['probe.home', 'probe.away', 'probe.oper'].filter((name) => irc.hasPermission(source, name));
    irc.reply(`${nick} on ${irc.name} oper=${isOper} ${can} among ${irc.users.size}`);
  });
  bot.addCmd('guarded', { help: 'x', permission: 'probe.oper' }, (irc) => irc.reply('ran'));
  bot.addCmd('ranked', { help: 'x', args: { channel: 'channel' }, rank: 'voice' }, (irc) => irc.reply('ran'));
  bot.addCmd('once', { help: 'x', rateLimit: { count: 1, seconds: 60 } }, (irc) => irc.reply('ran'));
});

async function scene(grants = ['networks.*']) {
  const kit = await startKit({
    plugins: ['networks', 'fantasy', 'automode', probe],
    networks: { a: {}, b: {} },
    config: {
      trestle: { prefix: '!', channels: ['#chan'], joinmodes: 'o' },
      permissions: {
        'alice!*@*': grants,
        '$network:a': ['probe.home'],
        '$network:b': ['probe.away'],
        $ircop: ['probe.oper', 'core.*'],
      },
    },
  });
  const alice = await kit.networks.a.connect('alice');
  return { kit, ...kit.networks, alice, ask: (line) => alice.ask('Trestle', line) };
}

it('disconnects a network until the next rehash, whatever its autoconnect', async () => {
  const { kit, b, ask } = await scene();
  await ask('autoconnect b 5');
  expect(await ask('disconnect B')).toEqual(['Done. b stays down until connect or a rehash.']);
  await kit.advance(600);
  expect(b.user('Trestle')).toBeUndefined();
  await kit.rehash();
  expect(b.user('Trestle')).toBeDefined();
  expect(await ask('disconnect a')).toEqual(['Done. a stays down until connect or a rehash.']);
});

it('turns autoconnect on and off, also for a link that is down', async () => {
  const { kit, b, ask } = await scene();
  await b.unlink();
  await b.link({ connect: false });
  await ask('autoconnect b 5');
  expect(await ask('autoconnect b -1')).toEqual(['Done. Autoconnect for b is off.']);
  await kit.advance(60);
  expect(b.irc.connected).toBe(false);
  await ask('autoconnect b 5');
  await kit.advance(5);
  expect(b.irc.connected).toBe(true);
});

it('needs a permission for each command', async () => {
  const { ask } = await scene([]);
  for (const line of ['disconnect b', 'autoconnect b 1', 'remote b status', 'reloadproto memory'])
    expect(await ask(line)).toEqual([expect.stringMatching(`^Error: You need .*networks.${line.split(' ')[0]}`)]);
});

describe('remote', () => {
  it("runs with the caller's own rights, also after an await, and answers at home", async () => {
    const { kit, b, alice } = await scene();
    const bob = await b.connect('bob');
    await alice.say('Trestle', 'remote b me');
    await bob.say('Trestle', 'me');
    await kit.advance(1);
    expect([...alice.received, ...bob.received].map(({ params }) => params[1])).toEqual([
      'alice on b oper=false probe.home among 3',
      'bob on b oper=false probe.away among 3',
    ]);
  });

  it("lends neither the bot's oper status nor its rank", async () => {
    const { kit, b, alice, ask } = await scene();
    await (await b.connect('bob')).join('#chan');
    expect(b.names('#chan').Trestle).toBe('@');
    expect(await ask('remote b guarded')).toEqual(['Error: You need this permission: probe.oper']);
    expect(await ask('remote b shutdown')).toEqual(['Error: You need this permission: core.shutdown']);
    expect(await ask('remote b ranked #chan')).toEqual(['Error: You need voice or higher in #chan.']);
    await alice.oper();
    expect(await ask('remote b guarded')).toEqual(['ran']);
    expect(kit.logs.map(({ msg }) => msg)).toContain('alice!alice@alice.example.org from a used guarded: done');
  });

  it('does not get round a rate limit', async () => {
    const { ask } = await scene();
    expect([...(await ask('once')), ...(await ask('remote b once'))]).toEqual([
      'ran',
      expect.stringMatching(/too often/),
    ]);
  });

  it('answers in the channel from the bot that was asked, and takes no password there', async () => {
    const { alice } = await scene();
    await alice.join('#chan');
    await alice.say('#chan', '!remote --service automode b listacc #x');
    await alice.expect(/^:Trestle\S+ PRIVMSG #chan :Error: You need .*automode\.list/);
    expect(await alice.ask('#chan', '!remote b identify x y')).toEqual([expect.stringMatching(/in a private message/)]);
  });

  it.each([
    ['networks.remote.b', true],
    ['networks.remote.b.trestle', true],
    ['networks.remote.b.pylink.status', true],
    ['networks.remote.a', false],
    ['networks.remote.b.automode', false],
    ['networks.remote.b.trestle.help', false],
  ])('with %s alone may ask for the status: %s', async (grant, allowed) => {
    const [first] = await (await scene([grant])).ask('remote b status');
    expect(first).toMatch(allowed ? /not logged in/ : /^Error: You need/);
  });

  it('keeps to the service that was granted, also where it has no bot of its own', async () => {
    const { kit, ask } = await scene(['networks.remote.b.automode']);
    await kit.rehash({ automode: { spawn_service: false } });
    expect(await ask('remote --service automode b status')).toEqual([expect.stringMatching(/no command status/)]);
    expect(await ask('remote --service automode b help')).toContainEqual(expect.stringMatching(/^listacc: /));
  });

  it('says why it cannot', async () => {
    const { b, ask } = await scene();
    const refusal = async (line) => (await ask(line)).join().replace('Error: ', '');
    expect(await refusal('remote a status')).toBe('You are on a: send the command itself.');
    expect(await refusal('remote b remote a status')).toBe('One remote cannot run another.');
    expect(await refusal('remote --service x b help')).toBe('x is none of trestle, automode.');
    expect(await refusal('remote b nonsense')).toMatch(/^There is no command nonsense/);
    expect(await refusal('remote b identify x y')).toBe('Only a user of this network has a login.');
    await b.unlink();
    expect(await refusal('remote b status')).toBe('The network b is not connected.');
  });
});
