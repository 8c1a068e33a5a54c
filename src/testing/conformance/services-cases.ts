import assert from 'node:assert/strict';
import { assertHas, type CaseContext, type Cases } from './case-context.ts';
import { withSecondLink } from './second-link.ts';
import { assertStateMatches } from './state-check.ts';

async function assertAccount(context: CaseContext, nick: string, account: string): Promise<void> {
  const { uid } = context.user(nick);
  await context.hook('CLIENT_SERVICES_LOGIN', ({ text }, source) => text === account && source === uid);
  assert.equal(context.irc.matchHost('$account', uid), account !== '');
  await context.settle();
  assert.equal((await context.oper.whois(nick))?.account ?? '', account);
  await assertStateMatches(context);
}

export const servicesCases: Cases = {
  async 'setAccount on a real user and on a client of ours'(context) {
    const { irc, bot } = context;
    const guest = await context.connectClient();
    if (irc.userModes.get('cloak')) await guest.request(`MODE ${guest.nick} +x`);
    await context.settle();
    for (const { uid, nick } of [context.user(guest), context.spawnOrdinary()]) {
      context.runOrSkip('setAccount', () => irc.proto.setAccount(bot.uid, uid, 'Gwen'));
      await assertAccount(context, nick, 'Gwen');
    }
  },

  async 'setAccount to another account, and to none'(context) {
    const { irc } = context;
    const { uid, nick } = context.user(await context.connectClient());
    context.runOrSkip('setAccount', () => irc.proto.setAccount(irc.sid, uid, 'first'));
    for (const account of ['second', '']) {
      context.runOrSkip('logout', () => irc.proto.setAccount(irc.sid, uid, account));
      await assertAccount(context, nick, account);
    }
  },

  async forceNick(context) {
    const { irc, bot, alice, channel } = context;
    const guest = await context.connectClient();
    await guest.join(channel);
    const { uid, nick: oldnick } = context.user(guest);
    const newnick = context.testbed.unique('Moved');
    context.runOrSkip('forceNick', () => irc.proto.forceNick(bot.uid, uid, newnick));
    assertHas((await context.hook('NICK', (_, source) => source === uid)).args, { oldnick, newnick });
    await context.sees(alice, oldnick, 'NICK', newnick);
    await context.sees(guest, oldnick, 'NICK', newnick);
  },

  async 'forceJoin to a channel with a key, and to a new one'(context) {
    const { irc, bot, alice } = context;
    const guest = await context.connectClient();
    const { uid } = context.user(guest);
    await alice.request(`MODE ${context.channel} +k sesame`);
    await context.settle();
    for (const name of [context.channel, context.testbed.unique('#fresh')]) {
      context.runOrSkip('forceJoin', () => irc.proto.forceJoin(bot.uid, uid, name));
      await context.hook('JOIN', ({ channel, users }) => channel === name && users.includes(uid));
      await context.sees(guest, guest.nick, 'JOIN', name);
    }
  },

  async forcePart(context) {
    const { irc, bot, alice, bob, channel } = context;
    const { uid } = context.user(bob);
    context.runOrSkip('forcePart', () => irc.proto.forcePart(bot.uid, uid, channel, 'Off you go'));
    assertHas((await context.hook('PART', (_, source) => source === uid)).args, { channels: [channel] });
    await context.sees(alice, bob.nick, 'PART', channel);
  },

  async setModeLock(context) {
    const { irc, bot, alice, channel } = context;
    const canModerate = async () => {
      await context.settle();
      await alice.request(`MODE ${channel} +m`);
      return (await alice.modes(channel)).m === true;
    };
    context.runOrSkip('setModeLock', () => irc.proto.setModeLock(bot.uid, channel, ['moderated', 's']));
    assertHas((await context.hook('MLOCK')).args, { channel, modes: 'ms' });
    assert.deepEqual([context.channelState.mlock, await canModerate()], ['ms', false]);
    irc.proto.setModeLock(bot.uid, channel, '');
    assert.deepEqual([context.channelState.mlock, await canModerate()], ['', true]);
  },

  async 'OPER_NOTICE, for a notice of ours'(context) {
    const { irc, bot } = context;
    context.runOrSkip('operNotice', () => irc.proto.operNotice(bot.uid, 'Look'));
    assertHas(await context.hook('OPER_NOTICE', ({ text }) => text === 'Look'), { source: bot.uid });
  },

  async 'UNHANDLED, for a line that the module does not read'(context) {
    const line = context.testbed.options.services?.unhandled ?? context.skip('no services.unhandled line was given');
    await withSecondLink(context, async ({ irc: other }) => {
      other.proto.raw(line(other.sid, 'some odd text'));
      const { source } = await context.hook('UNHANDLED', ({ params }) => params.at(-1) === 'some odd text');
      assert.equal(context.irc.servers.get(source)?.name, 'accounts.test');
    });
  },
};
