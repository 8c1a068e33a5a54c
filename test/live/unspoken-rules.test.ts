import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { CaseContext } from '../../src/testing/conformance/case-context.ts';
import { assertStateMatches } from '../../src/testing/conformance/state-check.ts';
import { Testbed } from '../../src/testing/conformance/testbed.ts';
import { describeLive } from './support/live.ts';

// These are changes that an IRCd makes, or refuses, without sending a line about it. Trestle must do the same.

const SET_MODES = {
  inspircd3: ({ uid }, modes) => `MODE ${uid} ${modes}`,
  inspircd4: ({ uid }, modes) => `MODE ${uid} ${modes}`,
  unrealircd: ({ uid }, modes) => `SVS2MODE ${uid} ${modes}`,
  hybrid: ({ uid }, modes) => `SVSMODE ${uid} 0 ${modes}`,
};

describeLive(['inspircd3', 'inspircd4', 'unrealircd', 'hybrid'], (ircd) => {
  let testbed: Testbed;
  let services: Testbed['observer'];

  beforeAll(async () => {
    testbed = await Testbed.start({ ircd });
    services = testbed.createObserver({ ...testbed.ircd.link, hostname: 'accounts.test', sid: '5SV' }, 'Accounts');
    await services.start();
    await testbed.roundTrip(testbed.oper, services);
  });
  afterAll(async () => {
    await services?.stop();
    await testbed?.stop();
  });

  async function open() {
    const context = new CaseContext(testbed);
    await context.open();
    onTestFinished(() => context.close());
    return context;
  }

  async function sendAsServices(context, line) {
    services.irc.proto.raw(`:5SV ${line}`);
    await testbed.roundTrip(testbed.oper, services);
    await context.settle();
  }

  /** Which of these modes the user has: by Trestle's state, and by the IRCd's answer. */
  async function bothViews(context, client, letters) {
    const told = (await client.request(`MODE ${client.nick}`)).find(({ command }) => command === '221').params[1];
    await context.settle();
    return [context.user(client).modes, told].map((modes) =>
      [...letters].filter((each) => modes.includes(each)).join(''),
    );
  }

  it('another nick is not registered, but the same in another case is', async () => {
    const context = await open();
    const guest = await context.connectClient();
    await sendAsServices(context, SET_MODES[ircd](context.user(guest), '+r'));
    await guest.request(`NICK ${guest.nick.toUpperCase()}`);
    expect(await bothViews(context, guest, 'r')).toEqual(['r', 'r']);
    await guest.request('NICK stranger');
    expect(await bothViews(context, guest, 'r')).toEqual(['', '']);
  });

  if (ircd !== 'hybrid')
    it('an older channel lifts the mode lock', async () => {
      const context = await open();
      const { channel, alice, channelState: state } = context;
      const isUnreal = ircd === 'unrealircd';
      await sendAsServices(
        context,
        isUnreal ? `MLOCK ${state.ts} ${channel} :m` : `METADATA ${channel} ${state.ts} mlock :m`,
      );
      expect(state.mlock).toBe('m');
      await sendAsServices(context, isUnreal ? `SJOIN 1500000000 ${channel} +n :` : `FJOIN ${channel} 1500000000 +n :`);
      context.irc.proto.mode(context.irc.sid, channel, [['+op', alice.nick]]);
      await context.settle();
      await alice.request(`MODE ${channel} +m`);
      expect([(await alice.modes(channel)).m, state.mlock]).toEqual([true, '']);
    });

  if (ircd === 'hybrid')
    it('services make nobody an oper, nor secure', async () => {
      const context = await open();
      const guest = await context.connectClient();
      await sendAsServices(context, SET_MODES[ircd](context.user(guest), '+oSWg'));
      expect(await bothViews(context, guest, 'oSWg')).toEqual(['g', 'g']);
    });

  if (ircd !== 'unrealircd') return;

  it('services set neither +z nor +t, and take the modes of an oper away with +o', async () => {
    const context = await open();
    const guest = await context.connectClient();
    await guest.oper();
    await sendAsServices(context, SET_MODES[ircd](context.user(guest), '-t+HWq'));
    await sendAsServices(context, SET_MODES[ircd](context.user(guest), '-o+ztB'));
    expect(await bothViews(context, guest, 'oHWqztB')).toEqual(['B', 'B']);
  });

  it("a server's MODE with an older timestamp backdates the channel", async () => {
    const context = await open();
    await sendAsServices(context, `MODE ${context.channel} +m 1500000000`);
    await assertStateMatches(context);
    expect([context.channelState.ts, context.channelState.statusOf(context.user('alice').uid)]).toEqual([
      1500000000,
      'o',
    ]);
  });

  it.each([
    ['f', '[5j#R2,30m,4t#b]:10', '[3c,9j,10m#M5,6t#d]:5', '[3c,9j#i2,30m#m5,6t#d]:10'],
    ['H', '20:2h', '10:1d', '20:1d'],
    ['H', '5:90m', '10:1h', '10:90m'],
    ['F', 'strict', 'normal', 'strict'],
  ])('equal channels merge +%s %s with %s', async (letter, first, second, merged) => {
    const context = await open();
    await sendAsServices(context, `MODE ${context.channel} +${letter} ${first} 0`);
    await sendAsServices(context, `SJOIN ${context.channelState.ts} ${context.channel} +${letter} ${second} :`);
    await assertStateMatches(context);
    expect(context.channelState.modeArgument(letter)).toBe(merged);
  });
});
