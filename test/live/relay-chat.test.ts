import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { FakeSlack } from '../support/chat/fake-slack.ts';
import { FakeTelegram } from '../support/chat/fake-telegram.ts';
import { onService, relayedTo } from '../support/chat/scene.ts';
import { ask } from '../support/observed.ts';
import { describeLive } from './support/live.ts';
import { botArrived, done, eventually, members } from './support/relayed.ts';

/** What differs between the two services, so that one suite can use both. */
const SERVICES = {
  telegram: {
    Fake: FakeTelegram,
    zoe: { id: 7000000001, first_name: 'Zoë', username: 'zoe' },
    yan: { id: 7000000002, first_name: 'yan' },
    host: '7000000001.telegram',
    inPrivate: { chat: 7000000001 },
    answering: (post) => ({ reply_to_message: post }),
    isAnswerTo: (post, message) => post.replyTo === message.message_id,
    mentions: (post) => post.entities.flatMap(({ user }) => user?.id ?? []),
    react: (service, user, post) => service.react(user, post, [], ['👍']),
    hasThumb: (service, message) => service.reactions.get(message.message_id) === '👍',
  },
  slack: {
    Fake: FakeSlack,
    zoe: { id: 'U01', name: 'zoe' },
    yan: { id: 'U02', name: 'yan' },
    host: 'u01.slack',
    inPrivate: { channel: 'D01' },
    answering: (post) => ({ thread_ts: post.thread_ts ?? post.ts }),
    isAnswerTo: (post, message) => post.thread_ts === (message.thread_ts ?? message.ts),
    mentions: (post) => post.elements.flatMap(({ user_id }) => user_id ?? []),
    react: (service, user, post) => service.react(user, post, '+1'),
    hasThumb: (service, message) => service.reactions.has(`${message.ts} +1`),
  },
};

function withIrcd(kind) {
  const running = {};
  beforeAll(async () => Object.assign(running, { ircd: await startIrcd(kind) }));
  afterAll(() => running.ircd.stop());
  return running;
}

describeLive(['inspircd3', 'inspircd4', 'unrealircd', 'solanum'], (kind) => {
  const running = withIrcd(kind);
  const quiet = { solanum: '+q ', unrealircd: '+b ~quiet:', inspircd3: '+b m:', inspircd4: '+b mute:' }[kind];

  describe.each(Object.keys(SERVICES))('%s', (name) => {
    const { Fake, zoe, yan, host, ...how } = SERVICES[name];

    it('carries talk, actions and mentions, and shows people only once they speak', async () => {
      const { service, ann, channel, clock, from } = await relayedTo(Fake, running.ircd);
      expect(await members(ann, channel)).toEqual({ ann: '@' });
      service.say(zoe, 'hello');
      const { nick, source, params } = await from('zoe');
      expect([source.split('@')[1], params[1]]).toEqual([host, 'hello']);
      const bob = await running.ircd.connect('bob');
      await bob.join(channel);
      await bob.quit();
      ann.say(channel, `${nick}: hi, zoe`);
      await clock.hurry(() => service.posts.map(how.mentions)).toEqual([[zoe.id]]);
      ann.say(channel, '\x01ACTION waves\x01');
      await clock.hurry(() => service.texts.at(-1)).toMatch(/ann\/irc:? waves$/);
      expect(service.texts).toHaveLength(2);
    });

    it('silences someone who is banned or quieted, and kicks until they speak again', async () => {
      const { service, ann, channel, from, textFrom, hooksNamed, until } = await relayedTo(Fake, running.ircd);
      service.say(zoe, 'first');
      const { nick } = await from('zoe');
      for (const mode of [`+b *!*@${host}`, `${quiet}${nick}!*@*`]) {
        const changes = hooksNamed('MODE').length;
        ann.send(`MODE ${channel} ${mode}`);
        await until(() => hooksNamed('MODE').length > changes);
        service.say(zoe, 'silenced');
        service.say(yan, 'heard');
        expect(await textFrom('yan')).toBe('heard');
        ann.send(`MODE ${channel} ${mode.replace('+', '-')}`);
        await until(() => hooksNamed('MODE').length > changes + 1);
      }
      expect(ann.lines.join('\n')).not.toContain('silenced');
      service.say(zoe, 'free');
      expect(await textFrom('zoe')).toBe('free');
      ann.send(`KICK ${channel} ${nick} :out`);
      await eventually(() => ann.whois(nick), null);
      await until(() => hooksNamed('KICK').some(({ network }) => network === 'chat'));
      expect(await members(ann, channel)).toEqual({ ann: '@', yan: '' });
      service.say(zoe, 'back');
      expect(await textFrom('zoe')).toBe('back');
    });

    if (kind === 'solanum') return;

    it('carries replies and reactions both ways', async () => {
      const { service, ann, channel, clock, from } = await relayedTo(Fake, running.ircd);
      const bob = await running.ircd.connect('bob');
      onTestFinished(() => bob.quit());
      await bob.join(channel);
      bob.say(channel, 'Which train are we all taking tomorrow morning?');
      const question = (await ann.expect(/Which train/)).tags.msgid;
      await clock.hurry(() => service.posts).toHaveLength(1);
      const answer = service.say(zoe, 'the first', how.answering(service.posts[0]));
      const { params, tags } = await from('zoe');
      expect([params[1], tags['+draft/reply']]).toEqual([
        'bob: (re "Which train are we all taking…") the first',
        question,
      ]);
      how.react(service, yan, service.posts[0]);
      // UnrealIRCd 6.1 knows no reaction tag.
      if (kind === 'unrealircd') {
        expect((await from('yan')).params[1]).toMatch(/^\x01ACTION reacted with 👍 to bob: "Which train/);
        return;
      }
      expect((await from('yan', 'TAGMSG')).tags).toMatchObject({ '+draft/reply': question, '+draft/react': '👍' });

      const react = (client, tag) => client.send(`@+draft/reply=${tags.msgid};+draft/${tag} TAGMSG ${channel}`);
      for (const client of [ann, bob]) react(client, 'react=👍');
      await Promise.all([ann.sync(), bob.sync()]);
      react(ann, 'unreact=👍');
      react(ann, 'react=🦀');
      await clock.hurry(() => service.texts.at(-1)).toMatch(/ann\/irc:? reacted with 🦀/);
      expect(how.hasThumb(service, answer)).toBe(true);
      react(bob, 'unreact=👍');
      bob.send(`@+draft/reply=${tags.msgid} PRIVMSG ${channel} :thanks`);
      await clock.hurry(() => service.texts.at(-1)).toBe('bob/irc: thanks');
      expect([how.isAnswerTo(service.posts.at(-1), answer), how.hasThumb(service, answer)]).toEqual([true, false]);
    });

    if (kind !== 'inspircd3') return;

    it('carries private messages both ways', async () => {
      const { service, ann, clock, from } = await relayedTo(Fake, running.ircd);
      service.say(zoe, 'hello');
      await from('zoe');
      service.say(zoe, 'rpm ann psst', how.inPrivate);
      expect((await from('zoe')).params).toEqual(['ann', 'psst']);
      ann.say('zoe/chat', 'yes?');
      await clock.hurry(() => service.texts.join('\n')).toContain('ann/irc: yes? (to answer: rpm ann/irc ');
    });
  });

  if (kind !== 'inspircd3') return;
  const { telegram, slack } = SERVICES;

  it('tells someone whom Telegram will not let the bot write to, and refuses a channel that is no room', async () => {
    const { service, ann, from, channel } = await relayedTo(FakeTelegram, running.ircd);
    service.say(telegram.zoe, 'hello');
    ann.say((await from('zoe')).nick, 'psst');
    await ann.expect(/NOTICE ann :Your message to zoe was not delivered: Telegram lets/);
    expect(await ask(ann, 'Trestle', `link irc${channel} chat#nope`)).toEqual([expect.stringMatching(/no room #nope/)]);
  });

  it("lets nobody's name make a command of another's reply", async () => {
    const { service, textFrom } = await relayedTo(FakeTelegram, running.ircd);
    const parent = { message_id: 900, from: { id: 9, first_name: '.kb ann x' }, text: 'hi' };
    service.say(telegram.zoe, 'hello', { reply_to_message: parent });
    expect(await textFrom('zoe')).toBe('kb_ann_x: (re "hi") hello');
  });

  it('keeps people apart who have the same name, or that of the bot', async () => {
    const { service, ann, irc } = await relayedTo(FakeTelegram, running.ircd);
    const nicks = new Set();
    for (const [id, first_name] of ['ann', 'ann', 'trestle_bot', 'Trestle'].entries()) {
      service.say({ id: id + 1, first_name }, 'hello');
      nicks.add((await ann.expect(new RegExp(`@${id + 1}.telegram PRIVMSG`))).nick);
    }
    expect([nicks.size, irc.pseudoclient.nick]).toEqual([4, 'trestle_bot']);
  });

  it('keeps replies and reactions to their own channel, and bounds the reactions to a message', async () => {
    const prepare = (service) => service.channels.set('C0456', { is_member: true });
    const block = { rooms: { '#chat': 'C0123', '#staff': 'C0456' } };
    const { service, ann, channel, clock, from } = await relayedTo(FakeSlack, running.ircd, { block, prepare });
    await ann.join('#staff');
    await done(ann, 'create #staff');
    await done(ann, 'link irc#staff chat#staff');
    service.say(slack.zoe, 'private', { channel: 'C0456' });
    const { msgid } = (await from('zoe')).tags;
    ann.send(`@+draft/reply=${msgid};+draft/react=👍 TAGMSG ${channel}`);
    ann.send(`@+draft/reply=${msgid} PRIVMSG ${channel} :elsewhere`);
    await clock.hurry(() => service.posts).toMatchObject([{ channel: 'C0123', thread_ts: undefined }]);
    expect(service.reactions.size).toBe(0);

    for (let i = 0; i < 30; i++) ann.send(`@+draft/reply=${msgid};+draft/react=r${i} TAGMSG #staff`);
    ann.say('#staff', 'end');
    await clock.hurry(() => service.texts.at(-1)).toBe('ann/irc: end');
    expect(service.texts.join().match(/reacted with/g)).toHaveLength(20);
  });

  it('tells only the events that are asked for', async () => {
    const relay = { chat_events: ['TOPIC'], clientbot_startup_delay: 0 };
    const config = { plugins: ['relay', 'relay_clientbot'], relay };
    const { service, ann, clock, channel } = await relayedTo(FakeSlack, running.ircd, { config });
    ann.send(`MODE ${channel} +s`);
    ann.send(`TOPIC ${channel} :news`);
    await clock.hurry(() => service.texts).toEqual(['[irc] ann set the topic: news']);
  });

  it('can be the home of a relay with IRC leaves, whose ops keep their power', async () => {
    const { ircd } = running;
    const config = { plugins: ['relay'], permissions: { 'ann!*@*': ['*'] }, servers: { irc: ircd.link } };
    const { service, ready, linked, errors } = await onService(FakeTelegram, { config });
    const ann = await ircd.connect('ann');
    onTestFinished(() => ann.quit());
    await Promise.all([ready(), linked('irc'), ann.join('#leaf')]);
    await botArrived(ann);
    await done(ann, 'create chat#chat');
    await done(ann, 'link chat #chat #leaf');
    await ann.request('MODE #leaf +b *!*@7000000002.telegram');
    await done(ann, 'chandesc chat#chat A room');
    service.say(telegram.yan, 'banned');
    service.say(telegram.zoe, 'hello');
    expect((await ann.expect(/PRIVMSG #leaf/)).params[1]).toBe('hello');
    ann.say('#leaf', 'hi');
    await expect.poll(() => service.texts).toContain('ann/irc: hi');
    expect([await members(ann, '#leaf'), errors()]).toEqual([{ ann: '@', zoe: '' }, []]);
  });

  it('joins Slack, Telegram and a Clientbot channel with no server link at all', async () => {
    const ann = await running.ircd.connect('ann');
    onTestFinished(() => ann.quit());
    await ann.join('#visited');
    let tg;
    const servers = { irc: { protocol: 'clientbot', ip: '127.0.0.1', port: running.ircd.clientPort, pingfreq: 1e6 } };
    const prepare = async ({ clock }) => {
      tg = await new FakeTelegram(clock).start();
      servers.tg = tg.block;
    };
    const config = { servers, plugins: ['relay', 'relay_clientbot'], permissions: { '*!*@u01.slack': ['relay.*'] } };
    const { service, ready, linked, clock, errors } = await onService(FakeSlack, { config, prepare });
    await Promise.all([ready(), linked('irc'), linked('tg')]);
    for (const line of ['create #chat', 'link chat#chat tg#chat', 'link chat#chat irc#visited'])
      service.say(slack.zoe, line, slack.inPrivate);
    await ann.expect(/^:Trestle!\S+ JOIN/);
    ann.say('#visited', 'from IRC');
    await clock
      .hurry(() => [service.texts.includes('ann/irc: from IRC'), tg.texts])
      .toEqual([true, ['ann/irc: from IRC']]);

    const message = service.say(slack.zoe, 'from *Slack*');
    await clock.hurry(() => tg.texts.at(-1)).toBe('zoe/chat: from Slack');
    tg.say(telegram.yan, 'answer', telegram.answering(tg.posts.at(-1)));
    await clock
      .hurry(() => service.posts.find(({ thread_ts }) => thread_ts))
      .toMatchObject({ username: 'yan/tg', text: 'answer', thread_ts: message.ts });
    await ann.expect(/PRIVMSG #visited :.*yan.*> zoe: \(re "from Slack"\) answer/);
    service.remove(message);
    await clock.hurry(() => tg.texts).toEqual(['ann/irc: from IRC']);
    expect(errors()).toEqual([]);
  });
});

describeLive('ngircd', (kind) => {
  const running = withIrcd(kind);

  it('shows a reaction as an action where there are no tags', async () => {
    const { zoe, yan, react } = SERVICES.slack;
    const { service, textFrom } = await relayedTo(FakeSlack, running.ircd);
    react(service, yan, service.say(zoe, 'lunch?'));
    expect(await textFrom('yan')).toMatch(/^\x01ACTION reacted with 👍 to zoe.chat: "lunch\?"\x01$/);
  });
});
