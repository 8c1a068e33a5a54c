import assert from 'node:assert/strict';
import { pollUntil } from '../ircd/waiting.ts';
import { isRefusal } from '../replies.ts';
import { assertAgreement } from './agreement.ts';
import { WHOIS_LINE } from './observer.ts';
import { assertHas, type Cases, type Scene } from './scene.ts';

const UNKNOWN_COMMAND = '421';
const DISABLED_COMMAND = '517';

/** Sends an oper's command that not every IRCd has. */
async function operCommand(scene: Scene, line: string): Promise<void> {
  const reply = await scene.oper.request(line);
  if (reply.some(({ command }) => command === UNKNOWN_COMMAND || command === DISABLED_COMMAND))
    scene.skip(`it has no command ${line.split(' ', 1)}`);
}

const query = (name: 'VERSION' | 'TIME' | 'MOTD' | 'ADMIN') => async (scene: Scene) => {
  scene.oper.send(`${name} ${scene.irc.config.hostname}`);
  assert.equal((await scene.hook(name)).source, scene.user(scene.oper).uid);
};

/** Each hook, as a real client causes it. */
export const hookCases: Cases = {
  async 'UID, NICK, AWAY and QUIT'(scene) {
    const guest = await scene.guest({ ident: 'visitor', realname: 'A visitor', localAddress: '127.0.0.9' });
    const { uid, nick } = scene.user(guest);
    assertHas((await scene.hook('UID')).args, { uid, nick, ip: '127.0.0.9', secure: false });
    guest.send(`NICK ${nick}[x]`);
    assertHas((await scene.hook('NICK')).args, { oldnick: nick, newnick: `${nick}[x]` });
    for (const text of ['Out: to lunch', '']) {
      guest.send(text ? `AWAY :${text}` : 'AWAY');
      assertHas((await scene.hook('AWAY')).args, { text: scene.awayAcross(text) });
    }
    // An IRCd may drop the parting words of a user who has only just come, unless that is an oper.
    await guest.oper();
    await guest.quit('So long');
    const { source, args } = await scene.hook('QUIT');
    assert.equal(source, uid);
    assert.match(args.text, /So long/);
  },

  async 'JOIN, PART and KICK'(scene) {
    const { irc, alice, bob, channel } = scene;
    const { uid } = scene.user(bob);
    // An IRCd may drop the reason during a user's first second.
    const partsWithReason = async () => {
      bob.send(`PART ${channel} :Back: soon`);
      const part = await scene.hook('PART');
      assert.deepEqual([part.source, part.args.channels], [uid, [channel]]);
      await bob.join(channel.toUpperCase());
      assertHas((await scene.hook('JOIN')).args, { channel, users: [uid] });
      return part.args.text.includes('Back: soon');
    };
    await pollUntil('a PART with its reason', partsWithReason, 5000);
    await bob.join(`${channel}-new`);
    assertHas((await scene.hook('JOIN')).args, { channel: `${channel}-new`, users: [uid] });
    const ours = scene.spawnOrdinary();
    irc.proto.join(ours.uid, channel);
    await scene.settle();
    for (const target of [uid, ours.uid]) {
      alice.send(`KICK ${channel} ${scene.user(target).nick} :Out: now`);
      assertHas((await scene.hook('KICK')).args, { channel, target, text: 'Out: now' });
    }
  },

  async 'MODE on a channel'(scene) {
    const { alice, bob, channel } = scene;
    const { uid } = scene.user(bob);
    alice.send(`MODE ${channel} +v ${bob.nick}`);
    const { source, args } = await scene.hook('MODE');
    assert.deepEqual([source, args.target, args.modes], [scene.user(alice).uid, channel, [['+v', uid]]]);
    assert.equal(args.channeldata?.hasStatus(uid, 'voice'), false);
    for (const change of ['+klb sesame 30 troll!*@*', '+s', '+p', '-k+l sesame 40', '-lb+m TROLL!*@*']) {
      alice.send(`MODE ${channel} ${change}`);
      await assertAgreement(scene);
    }
  },

  async 'MODE on a user, and CLIENT_OPERED'(scene) {
    const guest = await scene.guest();
    const user = scene.user(guest);
    guest.send(`MODE ${guest.nick} +w`);
    await scene.hook('MODE', ({ target, modes }) => target === user.uid && modes.some(([mode]) => mode === '+w'));
    await guest.oper();
    const { source, args } = await scene.hook('CLIENT_OPERED');
    assert.deepEqual([source, args.text, user.isOper], [user.uid, user.opertype, true]);
    guest.send(`MODE ${guest.nick} -o`);
    await scene.settle();
    assertHas(user, { isOper: false, opertype: '' });
  },

  async 'CHGHOST when a user turns the cloak on and off'(scene) {
    const letter = scene.irc.userModes.get('cloak')?.letter ?? scene.skip('it has no mode cloak');
    if (scene.loses('uncloak')) scene.skip('its cloak needs an account, and cannot be turned off');
    const guest = await scene.guest();
    const user = scene.user(guest);
    for (const _ of ['there', 'and back']) {
      guest.send(`MODE ${guest.nick} ${user.hasMode(letter) ? '-' : '+'}${letter}`);
      await scene.hook('CHGHOST', ({ target }) => target === user.uid);
      await assertAgreement(scene);
    }
  },

  async CHGHOST(scene) {
    for (const { uid, nick } of [scene.user(await scene.guest()), scene.bot]) {
      await operCommand(scene, `CHGHOST ${nick} vhost.example`);
      await scene.hook('CHGHOST', ({ target, newhost }) => target === uid && newhost === 'vhost.example');
    }
  },

  async 'CHGIDENT and CHGNAME'(scene) {
    for (const { uid, nick } of [scene.user(await scene.guest()), scene.bot]) {
      await operCommand(scene, `CHGIDENT ${nick} other`);
      assertHas((await scene.hook('CHGIDENT')).args, { target: uid, newident: 'other' });
      await operCommand(scene, `CHGNAME ${nick} :Another name`);
      assertHas((await scene.hook('CHGNAME')).args, { target: uid, newgecos: 'Another name' });
    }
  },

  async TOPIC(scene) {
    const { alice, channel } = scene;
    alice.send(`TOPIC ${channel} ::A topic ☃`);
    assertHas((await scene.hook('TOPIC')).args, { channel, text: ':A topic ☃', oldtopic: '' });
    // An IRCd may refuse two changes within one second.
    await pollUntil(
      'the topic to be cleared',
      async () => !(await alice.request(`TOPIC ${channel} :`)).some(isRefusal),
      5000,
    );
    assertHas((await scene.hook('TOPIC')).args, { channel, text: '', oldtopic: ':A topic ☃' });
  },

  async 'PRIVMSG and NOTICE'(scene) {
    const { alice, channel, bot } = scene;
    for (const command of ['PRIVMSG', 'NOTICE'] as const) {
      for (const [to, target] of [
        [channel, channel],
        [bot.nick, bot.uid],
      ]) {
        alice.send(`${command} ${to} :${scene.awkwardText}`);
        const { source, args } = await scene.hook(command);
        assert.deepEqual([source, args.target, args.text], [scene.user(alice).uid, target, scene.awkwardText]);
      }
    }
  },

  async 'PRIVMSG to the ops of a channel'(scene) {
    const { irc, alice, channel } = scene;
    if (!irc.supports('statusMessages')) scene.skip('it does not support statusMessages');
    alice.say(`@${channel}`, 'ops only');
    assertHas((await scene.hook('PRIVMSG')).args, { target: `@${channel}`, channel, text: 'ops only' });
  },

  async TAGMSG(scene) {
    if (!scene.irc.supports('tags')) scene.skip('it does not support tags');
    scene.alice.send(`@+typing=active TAGMSG ${scene.channel}`);
    assertHas((await scene.hook('TAGMSG')).args.tags, { '+typing': 'active' });
  },

  async INVITE(scene) {
    const { uid, nick } = scene.spawn();
    await scene.settle();
    scene.alice.send(`INVITE ${nick} ${scene.channel}`);
    assertHas((await scene.hook('INVITE')).args, { target: uid, channel: scene.channel });
  },

  async KNOCK(scene) {
    const { irc, alice, oper, channel } = scene;
    if (!irc.supports('knock')) scene.skip('it does not support knock');
    await alice.request(`MODE ${channel} +i`);
    oper.send(`KNOCK ${channel} :Let me in`);
    const { source, args } = await scene.hook('KNOCK');
    assert.deepEqual([source, args.channel], [scene.user(oper).uid, channel]);
  },

  async KILL(scene) {
    const { oper, bot } = scene;
    oper.send(`KILL ${bot.nick} :No (more) bots`);
    const { source, args } = await scene.hook('KILL');
    assert.deepEqual([source, args.target], [scene.user(oper).uid, bot.uid]);
    assert.equal(args.text, `Killed (${oper.nick} (No (more) bots))`);
  },

  async 'SQUIT of a server of ours'(scene) {
    const { irc, oper } = scene;
    if (!irc.supports('spawnServer')) scene.skip('it does not support spawnServer');
    const { sid, name } = irc.proto.spawnServer({ name: 'doomed.services.test' });
    const { uid } = scene.spawn({ server: sid });
    await scene.settle();
    // Where RSQUIT exists, SQUIT is for direct neighbours alone.
    const reply = await oper.request(`RSQUIT ${name} :Enough`);
    if (reply.some(({ command }) => command === UNKNOWN_COMMAND)) oper.send(`SQUIT ${name} :Enough`);
    assertHas((await scene.hook('SQUIT')).args, { target: sid, users: [uid] });
  },

  async "WHOIS, answered with a plugin's line"(scene) {
    const { alice, bot } = scene;
    const whois = await alice.whois(bot.nick, { remote: true });
    assertHas(whois, { nick: bot.nick, host: bot.host, channels: [`@${scene.channel}`] });
    assert.deepEqual(whois?.lines.at(-2)?.params, [alice.nick, bot.nick, WHOIS_LINE]);
    assertHas((await scene.hook('WHOIS')).args, { target: bot.uid });
  },

  async 'VERSION is answered, by Trestle or for it'({ irc, oper }) {
    oper.send(`VERSION ${irc.config.hostname}`);
    assert.match((await oper.expect(({ command }) => command === '351')).text, /Trestle/);
  },

  TIME: query('TIME'),
  MOTD: query('MOTD'),
  ADMIN: query('ADMIN'),

  async STATS(scene) {
    scene.oper.send(`STATS u ${scene.irc.config.hostname}`);
    assertHas((await scene.hook('STATS')).args, { stats_type: 'u', target: scene.irc.sid });
  },
};
