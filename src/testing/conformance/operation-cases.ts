import assert from 'node:assert/strict';
import type { UserField } from '../../state/events.ts';
import { assertHas, type CaseContext, type Cases } from './case-context.ts';
import { assertStateMatches } from './state-check.ts';

const NEW_VALUES = { host: 'new.example', ident: 'newident', realname: 'A new: name' };
const CHANGE_FEATURES = {
  host: ['changeOwnHost', 'changeHost'],
  ident: ['changeOwnIdent', 'changeIdent'],
  realname: ['changeOwnRealname', 'changeRealname'],
} as const;

const updateCase = (field: UserField, own: boolean) => async (context: CaseContext) => {
  const { nick, uid } = own ? context.bot : context.user(await context.connectClient());
  context.runOrSkip(CHANGE_FEATURES[field][own ? 0 : 1], () =>
    context.irc.proto.updateClient(uid, field, NEW_VALUES[field]),
  );
  await context.settle();
  assertHas(await context.oper.whois(nick), { [field]: NEW_VALUES[field] });
};

/** Each operation, as a real client sees it. */
export const operationCases: Cases = {
  async 'spawnClient shows the host and hides the real one'(context) {
    const shown = { ident: 'who', host: 'shown.example', realname: 'Real: name ☃' };
    for (const ip of ['192.0.2.7', '2001:db8::7', '::1']) {
      const { nick } = context.spawnOrdinary({ ...shown, realhost: 'real.example', ip });
      await context.settle();
      const whois = await context.alice.whois(nick);
      assertHas(whois, { ...shown, oper: false });
      assert.doesNotMatch(whois?.lines.map(({ text }) => text).join('\n') ?? '', /real\.example/);
    }
  },

  async 'spawnClient makes an oper'(context) {
    const { nick } = context.spawnOrdinary({ modes: ['oper'], opertype: 'Helper' });
    await context.settle();
    assertHas(await context.alice.whois(nick), { oper: true });
  },

  async 'spawnServer and squit'(context) {
    const { irc, alice, channel } = context;
    context.runOrSkip('spawnServer', () => irc.proto.spawnServer({ name: 'near.services.test' }));
    const near = irc.findServer('near.services.test')?.sid ?? '';
    const far = irc.proto.spawnServer({ name: 'far.services.test', uplink: near });
    const user = context.spawn({ server: far.sid });
    irc.proto.join(user.uid, channel);
    await context.sees(alice, user.nick, 'JOIN', channel);
    assertHas(await alice.whois(user.nick), { server: far.name });
    irc.proto.squit(irc.sid, near, 'Gone');
    await context.sees(alice, user.nick, 'QUIT');
  },

  async 'join, part and quit'(context) {
    const { irc, alice, channel, bot } = context;
    irc.proto.part(bot.uid, channel, 'Back: soon');
    await alice.expect(/ PART .*Back: soon/);
    irc.proto.join(bot.uid, channel);
    await context.sees(alice, bot.nick, 'JOIN', channel);
    irc.proto.quit(bot.uid, 'Good: bye');
    await alice.expect(/ QUIT .*Good: bye/);
  },

  async 'sjoin gives every status'(context) {
    const { irc, alice, channel } = context;
    const users = irc.channelModes.statuses.map((status) => ({ status, user: context.spawn() }));
    irc.proto.sjoin(
      irc.sid,
      channel,
      users.map(({ status, user }) => [status.letter, user.uid]),
    );
    await context.settle();
    assertHas(
      await alice.names(channel),
      Object.fromEntries(users.map(({ status, user }) => [user.nick, status.prefix])),
    );
  },

  async 'sjoin makes a channel with modes and lists'({ irc, alice, bot, channel, testbed }) {
    const name = `${channel}-made`;
    const modes = [
      ['+key', 'sesame'],
      ['+limit', '25'],
      ['+moderated', null],
      ['+ban', 'troll!*@*'],
    ] as const;
    irc.proto.sjoin(irc.sid, name, [['o', bot.uid]], { ts: 1_500_000_000, modes });
    await testbed.roundTrip(alice);
    await assert.rejects(alice.join(name), /475/);
    await alice.join(name, 'sesame');
    await testbed.roundTrip(alice);
    irc.proto.mode(irc.sid, name, [['+op', alice.nick]]);
    await testbed.roundTrip(alice);
    assertHas(await alice.modes(name), { k: 'sesame', l: '25', m: true });
    assert.deepEqual(await alice.list(name, 'b'), ['troll!*@*']);
  },

  async 'sjoin with an older timestamp takes the channel over'(context) {
    const { irc, alice, channel } = context;
    if (context.channelState.ts === 0) context.skip('its channels have no timestamps');
    alice.send(`MODE ${channel} +mb old!*@*`);
    alice.send(`TOPIC ${channel} :Before`);
    await context.settle();
    const user = context.spawn();
    irc.proto.sjoin(irc.sid, channel, [['o', user.uid]], {
      ts: context.channelState.ts - 1000,
      modes: [['+secret', null]],
    });
    await context.settle();
    assertHas(await alice.names(channel), { alice: '', [user.nick]: '@' });
    assert.deepEqual(await alice.modes(channel), { s: true });
  },

  async 'sjoin with a newer timestamp gains no status'(context) {
    const { irc, alice, channel } = context;
    if (context.channelState.ts === 0) context.skip('its channels have no timestamps');
    const user = context.spawn();
    irc.proto.sjoin(irc.sid, channel, [['o', user.uid]], {
      ts: context.channelState.ts + 1,
      modes: [['+secret', null]],
    });
    await context.settle();
    assertHas(await alice.names(channel), { alice: '@', [user.nick]: '' });
  },

  async 'mode from a client and from a server'(context) {
    const { irc, alice, bob, channel } = context;
    for (const source of [context.bot.uid, irc.sid]) {
      for (const [limit, key] of [
        ['30', 'mm'],
        ['40', 'zz'],
        ['20', 'aa'],
      ] as const) {
        irc.proto.mode(source, channel, [
          ['+voice', context.user(bob).uid],
          ['+key', key],
          ['+limit', limit],
        ]);
        await context.settle();
        assertHas(await alice.modes(channel), { l: limit, k: key });
      }
      assertHas(await alice.names(channel), { bob: '+' });
      irc.proto.mode(source, channel, [
        ['-key', null],
        ['-limit', null],
        ['-voice', bob.nick],
        ['+ban', 'x'],
      ]);
      await assertStateMatches(context);
      assert.deepEqual(await alice.list(channel, 'b'), ['x!*@*']);
      irc.proto.mode(source, channel, [['-ban', 'X!*@*']]);
    }
  },

  async 'mode sets secret and private in turn'(context) {
    for (const change of ['+secret', '+private', '+secret']) {
      context.irc.proto.mode(context.bot.uid, context.channel, [[change, null]]);
      await assertStateMatches(context);
    }
  },

  async 'mode mutes by the quiet list or the quiet extban'(context) {
    const { irc, bob, channel } = context;
    const extban = irc.extbans.format('quiet', 'bob!*@*');
    irc.proto.mode(irc.sid, channel, [extban ? ['+ban', extban] : [`+${context.letter('quiet')}`, 'bob!*@*']]);
    await context.settle();
    bob.say(channel, 'Can anyone hear me?');
    await bob.expect(({ command }) => command === '404');
  },

  async 'mode sets an account extban'(context) {
    const mask = context.irc.extbans.format('ban_account', 'spammer') ?? context.skip('it has no account extban');
    context.irc.proto.mode(context.bot.uid, context.channel, [['+ban', mask]]);
    await context.settle();
    assert.deepEqual(await context.alice.list(context.channel, 'b'), [mask]);
  },

  async 'mode opers and de-opers a client of ours'(context) {
    const { uid, nick } = context.spawnOrdinary();
    for (const oper of [true, false]) {
      context.irc.proto.mode(uid, uid, [[oper ? '+oper' : '-oper', null]]);
      await context.settle();
      assertHas(await context.alice.whois(nick), { oper });
    }
  },

  async 'mode on a real user'(context) {
    const { irc } = context;
    const guest = await context.connectClient();
    context.runOrSkip('changeUserModes', () => irc.proto.mode(irc.sid, guest.nick, [['+wallops', null]]));
    await guest.expect(/ MODE \S+ :?\+w/);
  },

  async 'mode turns the cloak of a client of ours on and off'(context) {
    if (!context.irc.userModes.get('cloak')) context.skip('it has no mode cloak');
    const { uid } = context.spawn({ host: 'shown.example', realhost: 'real.example' });
    for (const change of ['+cloak', '-cloak', '+cloak']) {
      context.irc.proto.mode(uid, uid, [[change, null]]);
      await assertStateMatches(context);
    }
  },

  async 'topic and topicBurst replace and clear a topic'(context) {
    const { irc, alice, channel, bot } = context;
    alice.send(`TOPIC ${channel} :First`);
    await context.settle();
    irc.proto.topic(bot.uid, channel, ':Second ☃');
    await context.sees(alice, bot.nick, 'TOPIC', channel, ':Second ☃');
    irc.proto.topicBurst(irc.sid, channel, 'Third', { setter: 'far!away@example.org' });
    await alice.expect(/ TOPIC \S+ :?Third/);
    irc.proto.topic(context.spawn().uid, channel, '');
    await context.settle();
    assert.equal(await alice.topic(channel), null);
  },

  async 'message and notice'(context) {
    const { irc, alice, channel, bot } = context;
    irc.proto.message(bot.uid, channel, context.awkwardText);
    await context.sees(alice, bot.nick, 'PRIVMSG', channel, context.awkwardText);
    irc.proto.notice(bot.uid, alice.nick, 'psst');
    await context.sees(alice, bot.nick, 'NOTICE', alice.nick, 'psst');
    irc.proto.notice(irc.sid, alice.nick, 'from a server');
    await context.sees(alice, irc.config.hostname, 'NOTICE', alice.nick, 'from a server');
  },

  async 'message to the ops of a channel'(context) {
    const { irc, alice, bob, channel, bot } = context;
    context.runOrSkip('statusMessages', () => irc.proto.message(bot.uid, `@${channel}`, 'ops only'));
    await context.sees(alice, bot.nick, 'PRIVMSG', `@${channel}`, 'ops only');
    assert.doesNotMatch((await bob.sync()).join('\n'), /ops only/);
  },

  async 'tagmsg, and tags on a message'(context) {
    const { irc, alice, channel, bot } = context;
    context.runOrSkip('tagmsg', () => irc.proto.tagmsg(bot.uid, channel, { '+typing': 'active' }));
    assertHas((await alice.expect(/ TAGMSG /)).tags, { '+typing': 'active' });
    irc.proto.message(bot.uid, channel, 'tagged', { '+typing': 'done' });
    assertHas((await alice.expect(/tagged/)).tags, { '+typing': 'done' });
  },

  async numeric(context) {
    const { irc, alice } = context;
    irc.proto.numeric(irc.sid, 372, alice.nick, ['- a line']);
    await context.sees(alice, irc.config.hostname, '372', alice.nick, '- a line');
  },

  async nick(context) {
    const { nick, uid } = context.bot;
    context.irc.proto.nick(uid, `${nick}[x]`);
    await context.sees(context.alice, nick, 'NICK', `${nick}[x]`);
  },

  async away(context) {
    for (const away of ['Out: to lunch', undefined]) {
      context.runOrSkip('away', () => context.irc.proto.away(context.bot.uid, away ?? ''));
      await context.settle();
      assertHas(await context.alice.whois(context.bot.nick), { away: away && context.remoteAwayText(away) });
    }
  },

  async invite(context) {
    const { irc, oper, channel, bot } = context;
    context.runOrSkip('invite', () => irc.proto.invite(bot.uid, oper.nick, channel));
    await context.sees(oper, bot.nick, 'INVITE', oper.nick, channel);
  },

  async knock(context) {
    const { irc, alice, channel } = context;
    irc.proto.mode(irc.sid, channel, [['+inviteonly', null]]);
    const { uid, nick } = context.spawn();
    context.runOrSkip('knock', () => irc.proto.knock(uid, channel, 'Let me in'));
    await alice.expect(({ command, text }) => ['710', 'NOTICE'].includes(command) && text.includes(nick));
  },

  async 'kick from a client and from a server'(context) {
    const { irc, bob, channel, bot } = context;
    irc.proto.kick(bot.uid, channel, bob.nick, 'Out: now');
    await context.sees(bob, bot.nick, 'KICK', channel, bob.nick, 'Out: now');
    irc.proto.kick(irc.sid, channel, bot.uid, 'You too');
    // An IRCd may put its own name in the place of another server's.
    await context.alice.expect(new RegExp(`^:[^!\\s]+ KICK ${channel} ${bot.nick} :You too`));
  },

  async kill(context) {
    const guest = await context.connectClient();
    await guest.join(context.channel);
    await context.settle();
    context.runOrSkip('kill', () => context.irc.proto.kill(context.bot.uid, guest.nick, 'Go away'));
    await context.alice.expect(/ QUIT :Killed.*Go away/);
    await guest.closed;
  },

  'updateClient: host of a client of ours': updateCase('host', true),
  'updateClient: ident of a client of ours': updateCase('ident', true),
  'updateClient: realname of a client of ours': updateCase('realname', true),
  'updateClient: host of a real user': updateCase('host', false),
  'updateClient: ident of a real user': updateCase('ident', false),
  'updateClient: realname of a real user': updateCase('realname', false),

  async operNotice(context) {
    const { irc, oper, alice } = context;
    await oper.request(`MODE ${oper.nick} +s +sgGaA`);
    await oper.request(`MODE ${oper.nick} +w`);
    for (const source of [irc.sid, context.bot.uid]) {
      context.runOrSkip('operNotice', () => irc.proto.operNotice(source, `For opers, from ${source}`));
      await oper.expect(({ text }) => text.includes(`For opers, from ${source}`));
    }
    assert.doesNotMatch((await alice.sync()).join('\n'), /For opers/);
  },

  async 'setServerBan, for a time and for ever'(context) {
    for (const [duration, host, source] of [
      [60, '127.0.0.77', context.bot.uid],
      [0, '127.0.0.78', context.irc.sid],
    ] as const) {
      const guest = await context.connectClient({ localAddress: host });
      const { uid } = context.user(guest);
      context.runOrSkip('setServerBan', () =>
        context.irc.proto.setServerBan(source, { host, duration, reason: 'Not you' }),
      );
      await guest.expect(/Not you/);
      await context.observer.until('the departure', () => !context.irc.users.has(uid));
    }
  },
};
