import assert from 'node:assert/strict';
import { pollUntil } from '../ircd/waiting.ts';
import { isRefusal } from '../replies.ts';
import { assertHas, type CaseContext, type Cases } from './case-context.ts';
import { WHOIS_LINE } from './observer.ts';
import { assertStateMatches } from './state-check.ts';

const UNKNOWN_COMMAND = '421';
const DISABLED_COMMAND = '517';

/** Sends an oper's command that not every IRCd has. */
async function operCommand(context: CaseContext, line: string): Promise<void> {
  const reply = await context.oper.request(line);
  if (reply.some(({ command }) => command === UNKNOWN_COMMAND || command === DISABLED_COMMAND))
    context.skip(`it has no command ${line.split(' ', 1)}`);
}

const query = (name: 'VERSION' | 'TIME' | 'MOTD' | 'ADMIN') => async (context: CaseContext) => {
  context.oper.send(`${name} ${context.irc.config.hostname}`);
  assert.equal((await context.hook(name)).source, context.user(context.oper).uid);
};

/** Each hook, as a real client causes it. */
export const hookCases: Cases = {
  async 'UID, NICK, AWAY and QUIT'(context) {
    const guest = await context.connectClient({ ident: 'visitor', realname: 'A visitor', localAddress: '127.0.0.9' });
    const { uid, nick } = context.user(guest);
    assertHas((await context.hook('UID')).args, { uid, nick, ip: '127.0.0.9', secure: false, arrival: 'connected' });
    guest.send(`NICK ${nick}[x]`);
    assertHas((await context.hook('NICK')).args, { oldnick: nick, newnick: `${nick}[x]` });
    for (const text of ['Out: to lunch', '']) {
      guest.send(text ? `AWAY :${text}` : 'AWAY');
      assertHas((await context.hook('AWAY')).args, { text: context.remoteAwayText(text) });
    }
    // An IRCd may drop the quit message of a user who has just connected, unless the user is an oper.
    await guest.oper();
    await guest.quit('So long');
    const { source, args } = await context.hook('QUIT');
    assert.equal(source, uid);
    assert.match(args.text, /So long/);
  },

  async 'JOIN, PART and KICK'(context) {
    const { irc, alice, bob, channel } = context;
    const { uid } = context.user(bob);
    // An IRCd may drop the reason during a user's first second.
    const partsWithReason = async () => {
      bob.send(`PART ${channel} :Back: soon`);
      const part = await context.hook('PART');
      assert.deepEqual([part.source, part.args.channels], [uid, [channel]]);
      await bob.join(channel.toUpperCase());
      assertHas((await context.hook('JOIN')).args, { channel, users: [uid] });
      return part.args.text.includes('Back: soon');
    };
    await pollUntil('a PART with its reason', partsWithReason, 5000);
    await bob.join(`${channel}-new`);
    assertHas((await context.hook('JOIN')).args, { channel: `${channel}-new`, users: [uid] });
    const ours = context.spawnOrdinary();
    irc.proto.join(ours.uid, channel);
    await context.settle();
    for (const target of [uid, ours.uid]) {
      alice.send(`KICK ${channel} ${context.user(target).nick} :Out: now`);
      assertHas((await context.hook('KICK')).args, { channel, target, text: 'Out: now' });
    }
  },

  async 'MODE on a channel'(context) {
    const { alice, bob, channel } = context;
    const { uid } = context.user(bob);
    alice.send(`MODE ${channel} +v ${bob.nick}`);
    const { source, args } = await context.hook('MODE');
    assert.deepEqual([source, args.target, args.modes], [context.user(alice).uid, channel, [['+v', uid]]]);
    assert.equal(args.channeldata?.hasStatus(uid, 'voice'), false);
    for (const change of ['+klb sesame 30 troll!*@*', '+s', '+p', '-k+l sesame 40', '-lb+m TROLL!*@*']) {
      alice.send(`MODE ${channel} ${change}`);
      await assertStateMatches(context);
    }
  },

  async 'MODE on a user, and CLIENT_OPERED'(context) {
    const guest = await context.connectClient();
    const user = context.user(guest);
    guest.send(`MODE ${guest.nick} +w`);
    await context.hook('MODE', ({ target, modes }) => target === user.uid && modes.some(([mode]) => mode === '+w'));
    await guest.oper();
    // The oper type may follow the mode in a line of its own, as on UnrealIRCd. The last hook must then have it.
    await context.settle();
    const { source } = await context.hook('CLIENT_OPERED', ({ text }) => text === user.opertype);
    assert.deepEqual([source, user.isOper], [user.uid, true]);
    guest.send(`MODE ${guest.nick} -o`);
    await context.settle();
    assertHas(user, { isOper: false, opertype: '' });
  },

  async 'CHGHOST when a user turns the cloak on and off'(context) {
    const letter = context.irc.userModes.get('cloak')?.letter ?? context.skip('it has no mode cloak');
    if (context.hasGap('uncloak')) context.skip('its cloak needs an account, and cannot be turned off');
    const guest = await context.connectClient();
    const user = context.user(guest);
    for (const _ of ['there', 'and back']) {
      guest.send(`MODE ${guest.nick} ${user.hasMode(letter) ? '-' : '+'}${letter}`);
      await context.hook('CHGHOST', ({ target }) => target === user.uid);
      await assertStateMatches(context);
    }
  },

  async CHGHOST(context) {
    for (const { uid, nick } of [context.user(await context.connectClient()), context.bot]) {
      await operCommand(context, `CHGHOST ${nick} vhost.example`);
      await context.hook('CHGHOST', ({ target, newhost }) => target === uid && newhost === 'vhost.example');
    }
  },

  async 'CHGIDENT and CHGNAME'(context) {
    for (const { uid, nick } of [context.user(await context.connectClient()), context.bot]) {
      await operCommand(context, `CHGIDENT ${nick} other`);
      assertHas((await context.hook('CHGIDENT')).args, { target: uid, newident: 'other' });
      await operCommand(context, `CHGNAME ${nick} :Another name`);
      assertHas((await context.hook('CHGNAME')).args, { target: uid, newgecos: 'Another name' });
    }
  },

  async TOPIC(context) {
    const { alice, channel } = context;
    alice.send(`TOPIC ${channel} ::A topic ☃`);
    assertHas((await context.hook('TOPIC')).args, { channel, text: ':A topic ☃', oldtopic: '' });
    // An IRCd may refuse two changes within one second.
    await pollUntil(
      'the topic to be cleared',
      async () => !(await alice.request(`TOPIC ${channel} :`)).some(isRefusal),
      5000,
    );
    assertHas((await context.hook('TOPIC')).args, { channel, text: '', oldtopic: ':A topic ☃' });
  },

  async 'PRIVMSG and NOTICE'(context) {
    const { alice, channel, bot } = context;
    for (const command of ['PRIVMSG', 'NOTICE'] as const) {
      for (const [to, target] of [
        [channel, channel],
        [bot.nick, bot.uid],
      ]) {
        alice.send(`${command} ${to} :${context.awkwardText}`);
        const { source, args } = await context.hook(command);
        assert.deepEqual([source, args.target, args.text], [context.user(alice).uid, target, context.awkwardText]);
      }
    }
  },

  async 'PRIVMSG to the ops of a channel'(context) {
    const { irc, alice, channel } = context;
    if (!irc.supports('statusMessages')) context.skip('it does not support statusMessages');
    alice.say(`@${channel}`, 'ops only');
    assertHas((await context.hook('PRIVMSG')).args, { target: `@${channel}`, channel, text: 'ops only' });
  },

  async TAGMSG(context) {
    if (!context.irc.supports('tags')) context.skip('it does not support tags');
    context.alice.send(`@+typing=active TAGMSG ${context.channel}`);
    assertHas((await context.hook('TAGMSG')).args.tags, { '+typing': 'active' });
  },

  async INVITE(context) {
    const { uid, nick } = context.spawn();
    await context.settle();
    context.alice.send(`INVITE ${nick} ${context.channel}`);
    assertHas((await context.hook('INVITE')).args, { target: uid, channel: context.channel });
  },

  async KNOCK(context) {
    const { irc, alice, oper, channel } = context;
    if (!irc.supports('knock')) context.skip('it does not support knock');
    await alice.request(`MODE ${channel} +i`);
    oper.send(`KNOCK ${channel} :Let me in`);
    const { source, args } = await context.hook('KNOCK');
    assert.deepEqual([source, args.channel], [context.user(oper).uid, channel]);
  },

  async KILL(context) {
    const { oper, bot } = context;
    oper.send(`KILL ${bot.nick} :No (more) bots`);
    const { source, args } = await context.hook('KILL');
    assert.deepEqual([source, args.target], [context.user(oper).uid, bot.uid]);
    assert.equal(args.text, `Killed (${oper.nick} (No (more) bots))`);
  },

  async 'SQUIT of a server of ours'(context) {
    const { irc, oper } = context;
    if (!irc.supports('spawnServer')) context.skip('it does not support spawnServer');
    const { sid, name } = irc.proto.spawnServer({ name: 'doomed.services.test' });
    const { uid } = context.spawn({ server: sid });
    await context.settle();
    // Where RSQUIT exists, SQUIT is for direct neighbours alone.
    const reply = await oper.request(`RSQUIT ${name} :Enough`);
    if (reply.some(({ command }) => command === UNKNOWN_COMMAND)) oper.send(`SQUIT ${name} :Enough`);
    assertHas((await context.hook('SQUIT')).args, { target: sid, users: [uid] });
  },

  async "WHOIS, answered with a plugin's line"(context) {
    const { alice, bot } = context;
    const whois = await alice.whois(bot.nick, { remote: true });
    assertHas(whois, { nick: bot.nick, host: bot.host, channels: [`@${context.channel}`] });
    assert.deepEqual(whois?.lines.at(-2)?.params, [alice.nick, bot.nick, WHOIS_LINE]);
    assertHas((await context.hook('WHOIS')).args, { target: bot.uid });
  },

  async 'VERSION is answered, by Trestle or for it'({ irc, oper }) {
    oper.send(`VERSION ${irc.config.hostname}`);
    assert.match((await oper.expect(({ command }) => command === '351')).text, /Trestle/);
  },

  TIME: query('TIME'),
  MOTD: query('MOTD'),
  ADMIN: query('ADMIN'),

  async STATS(context) {
    context.oper.send(`STATS u ${context.irc.config.hostname}`);
    assertHas((await context.hook('STATS')).args, { stats_type: 'u', target: context.irc.sid });
  },
};
