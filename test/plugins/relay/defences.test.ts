import { describe, expect, it } from 'vitest';
import { done, linked, seen } from './scene.ts';

const MINUTES = 60;

describe('placeholder addresses', () => {
  it('are equal for one address on one network, differ otherwise, and last through a restart', async () => {
    const { kit, a, b, c, member } = await linked();
    const ip = '198.51.100.7';
    await member(a, 'dan', { ip });
    await member(a, 'twin', { ip });
    await member(a, 'eve', { ip: '198.51.100.8' });
    await member(b, 'fay', { ip });
    const addresses = () => ['dan/a', 'twin/a', 'eve/a', 'fay/b'].map((nick) => c.user(nick).ip);
    const before = addresses();
    expect([before[0] === before[1], new Set(before).size]).toEqual([true, 3]);
    expect(before.filter((address) => /^24[0-7](\.\d+){3}$/.test(address))).toHaveLength(4);
    await kit.restart();
    expect(addresses()).toEqual(before);
  });

  it('differ between installations, and between users whose address is unknown', async () => {
    const addresses = [];
    for (const { a, b, member } of [await linked(), await linked()]) {
      await member(a, 'dan', { ip: '198.51.100.7' });
      for (const nick of ['eve', 'fay'])
        await member(a, nick, { ip: '0.0.0.0', ident: 'web', host: 'gateway.example' });
      addresses.push(...['dan/a', 'eve/a', 'fay/a'].map((nick) => b.user(nick).ip));
    }
    expect(new Set(addresses).size).toBe(6);
  });
});

describe('a kill by services', () => {
  async function withServices(config = {}) {
    const scene = await linked({ config });
    await scene.a.addServer('services.a.test');
    const operServ = await scene.a.connect('OperServ', { server: 'services.a.test', oper: true });
    return { ...scene, kill: () => operServ.kill('bob/b', 'Session limit exceeded') };
  }

  it('removes no real user, even in a kill-share pool, and the clone waits longer each time', async () => {
    const { kit, a, b, ann, bob, kill } = await withServices({ relay: { kill_share_pools: [['a', 'b']] } });
    await kill();
    expect(a.names('#chat')).toHaveProperty(['bob/b']);
    for (const minutes of [5, 10]) {
      await kill();
      await kit.advance(minutes * MINUTES - 1);
      expect(a.user('bob/b')).toBeUndefined();
      await kit.advance(1);
      expect(a.names('#chat')).toHaveProperty(['bob/b']);
    }
    expect(b.names('#chat')).toHaveProperty('bob');
    await ann.expect(/bob of b cannot be shown on a: OperServ keeps killing the clone \(Session limit exceeded\)/);
    expect(await seen(bob)).toContain(
      'Trestle NOTICE bob :You are not seen or heard on a: OperServ keeps killing the clone (Session limit exceeded).',
    );
  });

  it('goes on waiting through a reload, which nobody sees', async () => {
    const { kit, a, ann, bob, kill } = await withServices();
    await kill();
    await kill();
    await kit.advance(2 * MINUTES);
    await Promise.all([ann.sync(), bob.sync()]);
    await kit.trestle.reloadPlugin('relay');
    await kit.advance(3 * MINUTES - 1);
    expect([await ann.sync(), await bob.sync()]).toEqual([[], []]);
    await kit.advance(1);
    expect(a.names('#chat')).toHaveProperty(['bob/b']);
  });

  it('keeps the clone out through a rejoin, until a resync', async () => {
    const { a, ann, bob, kill } = await withServices();
    await kill();
    await kill();
    await bob.part('#chat');
    await bob.join('#chat');
    expect(a.user('bob/b')).toBeUndefined();
    expect(await ann.ask('Trestle', 'resync #chat')).toContain('a#chat: joined bob/b');
  });
});

describe('a server ban', () => {
  const ban = (network, host, duration = 0) =>
    network.irc.proto.setServerBan(network.irc.sid, { host, duration, reason: 'no pests' });

  it("follows a user's host, and ends when it expires", async () => {
    const { kit, a, b, member } = await linked();
    const dan = await member(b, 'dan', { host: 'good.example' });
    ban(a, '*.bad.example', 600);
    await dan.change('host', 'very.bad.example');
    expect(a.user('dan/b')).toBeUndefined();
    await dan.change('host', 'good.example');
    expect(a.names('#chat')).toHaveProperty(['dan/b']);
    await dan.change('host', 'very.bad.example');
    await kit.advance(601);
    expect(a.names('#chat')).toHaveProperty(['dan/b']);
  });

  it('matches the placeholder, and never an address that the network may not see', async () => {
    const { kit, a, b, ann, member } = await linked();
    await member(b, 'dan', { ip: '198.51.100.7' });
    ban(a, '198.51.100.0/24');
    await done(ann, 'resync');
    expect(a.names('#chat')).toHaveProperty(['dan/b']);
    ban(a, a.user('dan/b').ip);
    await kit.advance(0);
    expect(a.user('dan/b')).toBeUndefined();
  });
});

it('gives +channel-context the local name, and drops one for a channel that is not shared', async () => {
  const { ann, cat } = await linked();
  await ann.say('cat/c', 'one', { '+draft/channel-context': '#chat' });
  expect(cat.received.at(-1).tags['+draft/channel-context']).toBe('#other');
  await ann.say('cat/c', 'two', { '+channel-context': '#secret' });
  expect(Object.keys(cat.received.at(-1).tags)).toEqual(['msgid']);
});

it("holds a channel ban on a clone's placeholder against its user, on every network", async () => {
  const { a, b, ann, member } = await linked();
  const dan = await member(b, 'dan');
  await ann.mode('#chat', `+b *!*@${a.user('dan/b').ip}`);
  await dan.part('#chat');
  await dan.join('#chat');
  expect(b.names('#chat')).not.toHaveProperty('dan');
});
