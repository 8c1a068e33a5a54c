import { expect, it } from 'vitest';
import { definePlugin, UnsupportedError } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

async function scene(options = {}) {
  const heard = { actor: [], other: [] };
  let act;
  const listener = (name) =>
    definePlugin({
      name,
      setup(plugin) {
        for (const hook of ['SERVER_BAN', 'SERVER_UNBAN', 'OPER_NOTICE'])
          plugin.addHook(hook, (_irc, _source, command, { mask, text, expired }) => {
            heard[name].push([command, mask ?? text, ...(expired ? ['expired'] : [])].join(' '));
          });
        if (name === 'actor') act = (task) => plugin.after(0, task);
      },
    });
  const kit = await startKit({ plugins: [listener('actor'), listener('other')], networks: { net: options } });
  const { irc } = kit.network;
  const ban = (target, duration = 0) => irc.proto.setServerBan(irc.sid, { ...target, duration, reason: 'No' });
  return { kit, irc, heard, ban, act };
}

it('tells the other plugins of a ban and a notice, and every plugin of the expiry', async () => {
  const { kit, irc, heard, ban, act } = await scene();
  act(() => {
    ban({ host: 'long.test' }, 5000);
    ban({ host: 'short.test' }, 10);
    ban({ host: 'ever.test' });
    irc.proto.operNotice(irc.sid, 'Look');
  });
  await kit.advance(9);
  expect(heard).toEqual({
    actor: [],
    other: ['SERVER_BAN *@long.test', 'SERVER_BAN *@short.test', 'SERVER_BAN *@ever.test', 'OPER_NOTICE Look'],
  });
  await kit.advance(1);
  expect(heard.actor).toEqual(['SERVER_UNBAN *@short.test expired']);
  await kit.advance(4989);
  expect(irc.serverBans.size).toBe(2);
  await kit.advance(1);
  expect([...irc.serverBans].map(({ mask }) => mask)).toEqual(['*@ever.test']);
});

it('replaces a ban on the same mask, and goes by the new time', async () => {
  const { kit, irc, heard, ban } = await scene();
  ban({ host: 'a.test' }, 10);
  ban({ host: 'A.test' }, 100);
  await kit.advance(50);
  expect([irc.serverBans.size, kit.network.activeServerBans.size]).toEqual([1, 1]);
  expect(heard.other).toEqual(['SERVER_BAN *@a.test', 'SERVER_BAN *@A.test']);
});

it('forgets the list with the link, and has it back from the burst', async () => {
  const { kit, irc } = await scene();
  await kit.network.setServerBan({ type: 'nick', mask: 'Global' });
  await kit.network.unlink();
  expect(irc.serverBans.size).toBe(0);
  await kit.network.link();
  expect(irc.serverBans.matching({ nick: 'GLOBAL' })).toMatchObject({ type: 'nick', expires: 0 });
});

it.each([
  [{ host: '*.bad.test' }, { ident: 'x', realhost: 'a.BAD.test' }, { ident: 'x', host: 'bad.test' }],
  [
    { user: '~*', host: 'one.test' },
    { ident: '~x', host: 'ONE.test' },
    { ident: 'x', host: 'one.test' },
  ],
  [{ host: '192.0.2.0/25' }, { ip: '192.0.2.127' }, { ip: '192.0.2.128' }],
  [{ host: '0.0.0.*' }, { ip: '0.0.0.1' }, { ip: '0.0.0.0' }],
  [{ address: '192.0.2.1' }, { ip: '192.0.2.1' }, { host: '192.0.2.1', ip: '192.0.2.2' }],
  [{ address: '::1' }, { ip: '0:0::0:1' }, { ip: '0::2' }],
  [{ address: '2001:db8::/32' }, { ip: '2001:db8:1::5' }, { ip: '192.0.2.1' }],
  [{ nick: 'a[b]*' }, { nick: 'A{B}c' }, { host: 'a[b]c' }],
  [{ user: 'drone' }, { ident: 'drone', host: 'any.test' }, { nick: 'drone' }],
])('a ban on %j covers %j but not %j', async (target, covered, spared) => {
  const { irc, ban } = await scene();
  ban(target);
  expect([irc.serverBans.matching(covered)?.reason, irc.serverBans.matching(spared)]).toEqual(['No', undefined]);
  irc.proto.removeServerBan(irc.sid, target);
  expect(irc.serverBans.matching(covered)).toBeUndefined();
});

it('refuses what is no ban, or would match everyone, and sends nothing', async () => {
  const { kit, irc, ban } = await scene();
  for (const [target, fault] of [
    [{ nick: '*' }, /everyone/],
    [{ address: '::/0' }, /everyone/],
    [{ address: '0.0.0.0/00' }, /everyone/],
    [{ address: 'host.test' }, /not an IP address/],
    [{ address: '192.0.2.0/33' }, /not an IP address/],
    [{ nick: '#chan' }, /not a nick/],
    [{ nick: 'a', host: 'b.test' }, /not on several/],
    [{ host: 'a b' }, /space/],
    [{ user: 'a@b', host: 'c' }, /not a valid user@host/],
  ])
    expect(() => ban(target)).toThrow(fault);
  for (const seconds of [0, 86_401, Number.NaN])
    expect(() => irc.proto.holdNick(irc.sid, 'a', seconds)).toThrow(/1 to/);
  expect(() => irc.proto.holdNick(irc.sid, 'a*', 5)).toThrow(/cannot hold/);
  await kit.settle();
  expect([irc.serverBans.size, kit.network.serverBans]).toEqual([0, []]);
});

it('gives a module no type of ban that it has not declared', async () => {
  const { irc, ban } = await scene({ without: ['addressBans', 'nickBans', 'nickHolds'] });
  expect(() => ban({ address: '192.0.2.1' })).toThrow(UnsupportedError);
  expect(() => ban({ nick: 'a' })).toThrow(UnsupportedError);
  expect(() => irc.proto.holdNick(irc.sid, 'a', 5)).toThrow(UnsupportedError);
  expect([irc.supports('holdNick'), irc.serverBans.size]).toEqual([false, 0]);
});
