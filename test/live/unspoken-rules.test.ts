import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { assertAgreement } from '../../src/testing/conformance/agreement.ts';
import { Scene } from '../../src/testing/conformance/scene.ts';
import { Stage } from '../../src/testing/conformance/stage.ts';
import { describeLive } from './support/live.ts';

// What each IRCd does on top of, or despite, a line from another server. No further line tells of it.

const SET_MODES = {
  inspircd3: ({ uid }, modes) => `MODE ${uid} ${modes}`,
  inspircd4: ({ uid }, modes) => `MODE ${uid} ${modes}`,
  unrealircd: ({ uid }, modes) => `SVS2MODE ${uid} ${modes}`,
  hybrid: ({ uid }, modes) => `SVSMODE ${uid} 0 ${modes}`,
};

describeLive(['inspircd3', 'inspircd4', 'unrealircd', 'hybrid'], (ircd) => {
  let stage: Stage;
  let services: Stage['observer'];

  beforeAll(async () => {
    stage = await Stage.start({ ircd });
    services = stage.observe({ ...stage.ircd.link, hostname: 'accounts.test', sid: '5SV' }, 'Accounts');
    await services.start();
    await stage.roundTrip(stage.oper, services);
  });
  afterAll(async () => {
    await services?.stop();
    await stage?.stop();
  });

  async function open() {
    const scene = new Scene(stage);
    await scene.open();
    onTestFinished(() => scene.close());
    return scene;
  }

  async function say(scene, line) {
    services.irc.proto.raw(`:5SV ${line}`);
    await stage.roundTrip(stage.oper, services);
    await scene.settle();
  }

  /** Which of these modes the user has: by Trestle's state, and by the IRCd's answer. */
  async function bothViews(scene, client, letters) {
    const told = (await client.request(`MODE ${client.nick}`)).find(({ command }) => command === '221').params[1];
    await scene.settle();
    return [scene.user(client).modes, told].map((modes) =>
      [...letters].filter((each) => modes.includes(each)).join(''),
    );
  }

  it('another nick is not registered, but the same in another case is', async () => {
    const scene = await open();
    const guest = await scene.guest();
    await say(scene, SET_MODES[ircd](scene.user(guest), '+r'));
    await guest.request(`NICK ${guest.nick.toUpperCase()}`);
    expect(await bothViews(scene, guest, 'r')).toEqual(['r', 'r']);
    await guest.request('NICK stranger');
    expect(await bothViews(scene, guest, 'r')).toEqual(['', '']);
  });

  if (ircd !== 'hybrid')
    it('an older channel lifts the mode lock', async () => {
      const scene = await open();
      const { channel, alice, state } = scene;
      const isUnreal = ircd === 'unrealircd';
      await say(scene, isUnreal ? `MLOCK ${state.ts} ${channel} :m` : `METADATA ${channel} ${state.ts} mlock :m`);
      expect(state.mlock).toBe('m');
      await say(scene, isUnreal ? `SJOIN 1500000000 ${channel} +n :` : `FJOIN ${channel} 1500000000 +n :`);
      scene.irc.proto.mode(scene.irc.sid, channel, [['+op', alice.nick]]);
      await scene.settle();
      await alice.request(`MODE ${channel} +m`);
      expect([(await alice.modes(channel)).m, state.mlock]).toEqual([true, '']);
    });

  if (ircd === 'hybrid')
    it('services make nobody an oper, nor secure', async () => {
      const scene = await open();
      const guest = await scene.guest();
      await say(scene, SET_MODES[ircd](scene.user(guest), '+oSWg'));
      expect(await bothViews(scene, guest, 'oSWg')).toEqual(['g', 'g']);
    });

  if (ircd !== 'unrealircd') return;

  it('services set neither +z nor +t, and take the modes of an oper away with +o', async () => {
    const scene = await open();
    const guest = await scene.guest();
    await guest.oper();
    await say(scene, SET_MODES[ircd](scene.user(guest), '-t+HWq'));
    await say(scene, SET_MODES[ircd](scene.user(guest), '-o+ztB'));
    expect(await bothViews(scene, guest, 'oHWqztB')).toEqual(['B', 'B']);
  });

  it("a server's MODE with an older timestamp backdates the channel", async () => {
    const scene = await open();
    await say(scene, `MODE ${scene.channel} +m 1500000000`);
    await assertAgreement(scene);
    expect([scene.state.ts, scene.state.statusOf(scene.user('alice').uid)]).toEqual([1500000000, 'o']);
  });

  it.each([
    ['f', '[5j#R2,30m,4t#b]:10', '[3c,9j,10m#M5,6t#d]:5', '[3c,9j#i2,30m#m5,6t#d]:10'],
    ['H', '20:2h', '10:1d', '20:1d'],
    ['H', '5:90m', '10:1h', '10:90m'],
    ['F', 'strict', 'normal', 'strict'],
  ])('equal channels merge +%s %s with %s', async (letter, first, second, merged) => {
    const scene = await open();
    await say(scene, `MODE ${scene.channel} +${letter} ${first} 0`);
    await say(scene, `SJOIN ${scene.state.ts} ${scene.channel} +${letter} ${second} :`);
    await assertAgreement(scene);
    expect(scene.state.modeArgument(letter)).toBe(merged);
  });
});
