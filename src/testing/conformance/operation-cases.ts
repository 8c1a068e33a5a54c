import assert from 'node:assert/strict';
import type { UserField } from '../../state/events.ts';
import { assertAgreement } from './agreement.ts';
import { assertHas, type Cases, type Scene } from './scene.ts';

const NEW_VALUES = { host: 'new.example', ident: 'newident', realname: 'A new: name' };
const CHANGE_FEATURES = {
  host: ['changeOwnHost', 'changeHost'],
  ident: ['changeOwnIdent', 'changeIdent'],
  realname: ['changeOwnRealname', 'changeRealname'],
} as const;

const updateCase = (field: UserField, own: boolean) => async (scene: Scene) => {
  const { nick, uid } = own ? scene.bot : scene.user(await scene.guest());
  scene.attempt(CHANGE_FEATURES[field][own ? 0 : 1], () => scene.irc.proto.updateClient(uid, field, NEW_VALUES[field]));
  await scene.settle();
  assertHas(await scene.oper.whois(nick), { [field]: NEW_VALUES[field] });
};

/** Each operation, as a real client sees it. */
export const operationCases: Cases = {
  async 'spawnClient shows the host and hides the real one'(scene) {
    const shown = { ident: 'who', host: 'shown.example', realname: 'Real: name ☃' };
    for (const ip of ['192.0.2.7', '2001:db8::7', '::1']) {
      const { nick } = scene.spawnOrdinary({ ...shown, realhost: 'real.example', ip });
      await scene.settle();
      const whois = await scene.alice.whois(nick);
      assertHas(whois, { ...shown, oper: false });
      assert.doesNotMatch(whois?.lines.map(({ text }) => text).join('\n') ?? '', /real\.example/);
    }
  },

  async 'spawnClient makes an oper'(scene) {
    const { nick } = scene.spawnOrdinary({ modes: ['oper'], opertype: 'Helper' });
    await scene.settle();
    assertHas(await scene.alice.whois(nick), { oper: true });
  },

  async 'spawnServer and squit'(scene) {
    const { irc, alice, channel } = scene;
    scene.attempt('spawnServer', () => irc.proto.spawnServer({ name: 'near.services.test' }));
    const near = irc.findServer('near.services.test')?.sid ?? '';
    const far = irc.proto.spawnServer({ name: 'far.services.test', uplink: near });
    const user = scene.spawn({ server: far.sid });
    irc.proto.join(user.uid, channel);
    await scene.sees(alice, user.nick, 'JOIN', channel);
    assertHas(await alice.whois(user.nick), { server: far.name });
    irc.proto.squit(irc.sid, near, 'Gone');
    await scene.sees(alice, user.nick, 'QUIT');
  },

  async 'join, part and quit'(scene) {
    const { irc, alice, channel, bot } = scene;
    irc.proto.part(bot.uid, channel, 'Back: soon');
    await alice.expect(/ PART .*Back: soon/);
    irc.proto.join(bot.uid, channel);
    await scene.sees(alice, bot.nick, 'JOIN', channel);
    irc.proto.quit(bot.uid, 'Good: bye');
    await alice.expect(/ QUIT .*Good: bye/);
  },

  async 'sjoin gives every status'(scene) {
    const { irc, alice, channel } = scene;
    const users = irc.channelModes.statuses.map((status) => ({ status, user: scene.spawn() }));
    irc.proto.sjoin(
      irc.sid,
      channel,
      users.map(({ status, user }) => [status.letter, user.uid]),
    );
    await scene.settle();
    assertHas(
      await alice.names(channel),
      Object.fromEntries(users.map(({ status, user }) => [user.nick, status.prefix])),
    );
  },

  async 'sjoin makes a channel with modes and lists'({ irc, alice, bot, channel, stage }) {
    const name = `${channel}-made`;
    const modes = [
      ['+key', 'sesame'],
      ['+limit', '25'],
      ['+moderated', null],
      ['+ban', 'troll!*@*'],
    ] as const;
    irc.proto.sjoin(irc.sid, name, [['o', bot.uid]], { ts: 1_500_000_000, modes });
    await stage.roundTrip(alice);
    await assert.rejects(alice.join(name), /475/);
    await alice.join(name, 'sesame');
    await stage.roundTrip(alice);
    irc.proto.mode(irc.sid, name, [['+op', alice.nick]]);
    await stage.roundTrip(alice);
    assertHas(await alice.modes(name), { k: 'sesame', l: '25', m: true });
    assert.deepEqual(await alice.list(name, 'b'), ['troll!*@*']);
  },

  async 'sjoin with an older timestamp takes the channel over'(scene) {
    const { irc, alice, channel } = scene;
    if (scene.state.ts === 0) scene.skip('its channels have no timestamps');
    alice.send(`MODE ${channel} +mb old!*@*`);
    alice.send(`TOPIC ${channel} :Before`);
    await scene.settle();
    const user = scene.spawn();
    irc.proto.sjoin(irc.sid, channel, [['o', user.uid]], { ts: scene.state.ts - 1000, modes: [['+secret', null]] });
    await scene.settle();
    assertHas(await alice.names(channel), { alice: '', [user.nick]: '@' });
    assert.deepEqual(await alice.modes(channel), { s: true });
  },

  async 'sjoin with a newer timestamp gains no status'(scene) {
    const { irc, alice, channel } = scene;
    if (scene.state.ts === 0) scene.skip('its channels have no timestamps');
    const user = scene.spawn();
    irc.proto.sjoin(irc.sid, channel, [['o', user.uid]], { ts: scene.state.ts + 1, modes: [['+secret', null]] });
    await scene.settle();
    assertHas(await alice.names(channel), { alice: '@', [user.nick]: '' });
  },

  async 'mode from a client and from a server'(scene) {
    const { irc, alice, bob, channel } = scene;
    for (const source of [scene.bot.uid, irc.sid]) {
      for (const [limit, key] of [
        ['30', 'mm'],
        ['40', 'zz'],
        ['20', 'aa'],
      ] as const) {
        irc.proto.mode(source, channel, [
          ['+voice', scene.user(bob).uid],
          ['+key', key],
          ['+limit', limit],
        ]);
        await scene.settle();
        assertHas(await alice.modes(channel), { l: limit, k: key });
      }
      assertHas(await alice.names(channel), { bob: '+' });
      irc.proto.mode(source, channel, [
        ['-key', null],
        ['-limit', null],
        ['-voice', bob.nick],
        ['+ban', 'x'],
      ]);
      await assertAgreement(scene);
      assert.deepEqual(await alice.list(channel, 'b'), ['x!*@*']);
      irc.proto.mode(source, channel, [['-ban', 'X!*@*']]);
    }
  },

  async 'mode sets secret and private in turn'(scene) {
    for (const change of ['+secret', '+private', '+secret']) {
      scene.irc.proto.mode(scene.bot.uid, scene.channel, [[change, null]]);
      await assertAgreement(scene);
    }
  },

  async 'mode mutes by the quiet list or the quiet extban'(scene) {
    const { irc, bob, channel } = scene;
    const extban = irc.extbans.format('quiet', 'bob!*@*');
    irc.proto.mode(irc.sid, channel, [extban ? ['+ban', extban] : [`+${scene.letter('quiet')}`, 'bob!*@*']]);
    await scene.settle();
    bob.say(channel, 'Can anyone hear me?');
    await bob.expect(({ command }) => command === '404');
  },

  async 'mode sets an account extban'(scene) {
    const mask = scene.irc.extbans.format('ban_account', 'spammer') ?? scene.skip('it has no account extban');
    scene.irc.proto.mode(scene.bot.uid, scene.channel, [['+ban', mask]]);
    await scene.settle();
    assert.deepEqual(await scene.alice.list(scene.channel, 'b'), [mask]);
  },

  async 'mode opers and de-opers a client of ours'(scene) {
    const { uid, nick } = scene.spawnOrdinary();
    for (const oper of [true, false]) {
      scene.irc.proto.mode(uid, uid, [[oper ? '+oper' : '-oper', null]]);
      await scene.settle();
      assertHas(await scene.alice.whois(nick), { oper });
    }
  },

  async 'mode on a real user'(scene) {
    const { irc } = scene;
    const guest = await scene.guest();
    scene.attempt('changeUserModes', () => irc.proto.mode(irc.sid, guest.nick, [['+wallops', null]]));
    await guest.expect(/ MODE \S+ :?\+w/);
  },

  async 'mode turns the cloak of a client of ours on and off'(scene) {
    if (!scene.irc.userModes.get('cloak')) scene.skip('it has no mode cloak');
    const { uid } = scene.spawn({ host: 'shown.example', realhost: 'real.example' });
    for (const change of ['+cloak', '-cloak', '+cloak']) {
      scene.irc.proto.mode(uid, uid, [[change, null]]);
      await assertAgreement(scene);
    }
  },

  async 'topic and topicBurst replace and clear a topic'(scene) {
    const { irc, alice, channel, bot } = scene;
    alice.send(`TOPIC ${channel} :First`);
    await scene.settle();
    irc.proto.topic(bot.uid, channel, ':Second ☃');
    await scene.sees(alice, bot.nick, 'TOPIC', channel, ':Second ☃');
    irc.proto.topicBurst(irc.sid, channel, 'Third', { setter: 'far!away@example.org' });
    await alice.expect(/ TOPIC \S+ :?Third/);
    irc.proto.topic(scene.spawn().uid, channel, '');
    await scene.settle();
    assert.equal(await alice.topic(channel), null);
  },

  async 'message and notice'(scene) {
    const { irc, alice, channel, bot } = scene;
    irc.proto.message(bot.uid, channel, scene.awkwardText);
    await scene.sees(alice, bot.nick, 'PRIVMSG', channel, scene.awkwardText);
    irc.proto.notice(bot.uid, alice.nick, 'psst');
    await scene.sees(alice, bot.nick, 'NOTICE', alice.nick, 'psst');
    irc.proto.notice(irc.sid, alice.nick, 'from a server');
    await scene.sees(alice, irc.config.hostname, 'NOTICE', alice.nick, 'from a server');
  },

  async 'message to the ops of a channel'(scene) {
    const { irc, alice, bob, channel, bot } = scene;
    scene.attempt('statusMessages', () => irc.proto.message(bot.uid, `@${channel}`, 'ops only'));
    await scene.sees(alice, bot.nick, 'PRIVMSG', `@${channel}`, 'ops only');
    assert.doesNotMatch((await bob.sync()).join('\n'), /ops only/);
  },

  async 'tagmsg, and tags on a message'(scene) {
    const { irc, alice, channel, bot } = scene;
    scene.attempt('tagmsg', () => irc.proto.tagmsg(bot.uid, channel, { '+typing': 'active' }));
    assertHas((await alice.expect(/ TAGMSG /)).tags, { '+typing': 'active' });
    irc.proto.message(bot.uid, channel, 'tagged', { '+typing': 'done' });
    assertHas((await alice.expect(/tagged/)).tags, { '+typing': 'done' });
  },

  async numeric(scene) {
    const { irc, alice } = scene;
    irc.proto.numeric(irc.sid, 372, alice.nick, ['- a line']);
    await scene.sees(alice, irc.config.hostname, '372', alice.nick, '- a line');
  },

  async nick(scene) {
    const { nick, uid } = scene.bot;
    scene.irc.proto.nick(uid, `${nick}[x]`);
    await scene.sees(scene.alice, nick, 'NICK', `${nick}[x]`);
  },

  async away(scene) {
    for (const away of ['Out: to lunch', undefined]) {
      scene.attempt('away', () => scene.irc.proto.away(scene.bot.uid, away ?? ''));
      await scene.settle();
      assertHas(await scene.alice.whois(scene.bot.nick), { away: away && scene.awayAcross(away) });
    }
  },

  async invite(scene) {
    const { irc, oper, channel, bot } = scene;
    scene.attempt('invite', () => irc.proto.invite(bot.uid, oper.nick, channel));
    await scene.sees(oper, bot.nick, 'INVITE', oper.nick, channel);
  },

  async knock(scene) {
    const { irc, alice, channel } = scene;
    irc.proto.mode(irc.sid, channel, [['+inviteonly', null]]);
    const { uid, nick } = scene.spawn();
    scene.attempt('knock', () => irc.proto.knock(uid, channel, 'Let me in'));
    await alice.expect(({ command, text }) => ['710', 'NOTICE'].includes(command) && text.includes(nick));
  },

  async 'kick from a client and from a server'(scene) {
    const { irc, bob, channel, bot } = scene;
    irc.proto.kick(bot.uid, channel, bob.nick, 'Out: now');
    await scene.sees(bob, bot.nick, 'KICK', channel, bob.nick, 'Out: now');
    irc.proto.kick(irc.sid, channel, bot.uid, 'You too');
    // An IRCd may put its own name in the place of another server's.
    await scene.alice.expect(new RegExp(`^:[^!\\s]+ KICK ${channel} ${bot.nick} :You too`));
  },

  async kill(scene) {
    const guest = await scene.guest();
    await guest.join(scene.channel);
    await scene.settle();
    scene.attempt('kill', () => scene.irc.proto.kill(scene.bot.uid, guest.nick, 'Go away'));
    await scene.alice.expect(/ QUIT :Killed.*Go away/);
    await guest.closed;
  },

  'updateClient: host of a client of ours': updateCase('host', true),
  'updateClient: ident of a client of ours': updateCase('ident', true),
  'updateClient: realname of a client of ours': updateCase('realname', true),
  'updateClient: host of a real user': updateCase('host', false),
  'updateClient: ident of a real user': updateCase('ident', false),
  'updateClient: realname of a real user': updateCase('realname', false),

  async operNotice(scene) {
    const { irc, oper, alice } = scene;
    await oper.request(`MODE ${oper.nick} +s +sgGaA`);
    await oper.request(`MODE ${oper.nick} +w`);
    for (const source of [irc.sid, scene.bot.uid]) {
      scene.attempt('operNotice', () => irc.proto.operNotice(source, `For opers, from ${source}`));
      await oper.expect(({ text }) => text.includes(`For opers, from ${source}`));
    }
    assert.doesNotMatch((await alice.sync()).join('\n'), /For opers/);
  },

  async 'setServerBan, for a time and for ever'(scene) {
    for (const [duration, host, source] of [
      [60, '127.0.0.77', scene.bot.uid],
      [0, '127.0.0.78', scene.irc.sid],
    ] as const) {
      const guest = await scene.guest({ localAddress: host });
      const { uid } = scene.user(guest);
      scene.attempt('setServerBan', () => scene.irc.proto.setServerBan(source, { host, duration, reason: 'Not you' }));
      await guest.expect(/Not you/);
      await scene.observer.until('the departure', () => !scene.irc.users.has(uid));
    }
  },
};
