import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

async function scene() {
  const kit = await startKit({
    plugins: ['servprotect', 'opercmds'],
    networks: { a: { config: { autoconnect: 60 } }, b: {} },
    config: { servprotect: { length: 3, age: 10 }, permissions: { $ircop: ['*'] } },
  });
  const { a, b } = kit.networks;
  const opers = { a: await a.connect('oscar', { oper: true }), b: await b.connect('olga', { oper: true }) };
  let serial = 0;
  async function spawn(name) {
    const { nick } = kit.networks[name].irc.proto.spawnClient({ nick: `ours${++serial}` });
    await kit.settle();
    return nick;
  }
  async function kill(name, count) {
    for (let i = 0; i < count; i++) await opers[name].kill(await spawn(name));
  }
  return { kit, a, b, opers, spawn, kill };
}

it('drops only the link on which too many of our clients are killed, and links again from nothing', async () => {
  const { kit, a, b, kill } = await scene();
  await kill('a', 2);
  await kill('b', 2);
  expect(a.irc.connected).toBe(true);
  await kill('a', 1);
  expect([a.irc.connected, b.irc.connected]).toEqual([false, true]);
  expect(kit.errors).toEqual([expect.stringContaining('3 kills of our clients within 10 s')]);
  await kit.advance(60);
  await kill('a', 2);
  expect(a.irc.connected).toBe(true);
});

it('forgets kills after age seconds', async () => {
  const { kit, a, kill } = await scene();
  for (let i = 0; i < 6; i++) {
    await kill('a', 1);
    await kit.advance(5);
  }
  expect(a.irc.connected).toBe(true);
});

it("counts neither kills of the network's users nor our own kills", async () => {
  const { a, opers, spawn } = await scene();
  for (let i = 0; i < 4; i++) {
    await opers.a.kill((await a.connect(`user${i}`)).nick);
    expect(await opers.a.ask('Trestle', `kill ${await spawn('a')}`)).toEqual(['Done.']);
  }
  expect(a.irc.connected).toBe(true);
});

it('counts nick collisions apart from kills', async () => {
  const { kit, a, spawn, kill } = await scene();
  const collide = async () => a.connect(await spawn('a'), { collide: true });
  await kill('a', 2);
  await collide();
  await collide();
  expect(a.irc.connected).toBe(true);
  await collide();
  expect(a.irc.connected).toBe(false);
  expect(kit.errors).toEqual([expect.stringContaining('3 nick collisions')]);
});
