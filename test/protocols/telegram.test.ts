import TelegramServer from 'telegram-test-api';
import { describe, expect, it, onTestFinished } from 'vitest';
import { reservePorts } from '../../src/testing/ircd/network.ts';
import { FakeTelegram, GROUP, refusal, TOKEN } from '../support/chat/fake-telegram.ts';
import { onService } from '../support/chat/scene.ts';
import { startObserved } from '../support/observed.ts';

const ZOE = { id: 7000000001, is_bot: false, first_name: 'Zoë', last_name: '🌍 Smith', username: 'zoe' };

async function telegram(options) {
  const scene = await onService(FakeTelegram, options);
  onTestFinished(() =>
    expect(JSON.stringify([scene.logs, scene.hooks.map(({ args }) => args.text)])).not.toContain('secret_token'),
  );
  return scene;
}

async function connected(options) {
  const scene = await telegram(options);
  await scene.ready();
  await expect.poll(() => scene.service.endPoll).toBeDefined();
  return scene;
}

const inGroup = (fields) => (service) => Object.assign(service.chats.get(GROUP), fields);

describe('a fault in the set-up gets one message that says what to do', () => {
  it.each([
    ['a wrong token', { block: { token: '1:wrong_secret_token' } }, /does not know this token.*@BotFather/],
    [
      'a token of the wrong form',
      { prepare: (service) => Object.assign(service.mishaps, { getMe: [refusal(404, 'Not Found')] }) },
      /does not know this token/,
    ],
    ['an unknown room', { block: { rooms: { '#chat': -5 } } }, /#chat.*chat not found.*check the id under rooms/],
    ['a group that removed the bot', { prepare: inGroup({ status: 'kicked' }) }, /add @trestle_bot to the group/],
    ['privacy mode', { prepare: inGroup({ status: 'member' }) }, /Privacy mode.*\/setprivacy/],
    ['a webhook', { prepare: (service) => Object.assign(service, { webhook: true }) }, /has a webhook.*deleteWebhook/],
  ])('%s', async (_, options, advice) => {
    const { clock, problems } = await telegram(options);
    await clock.hurry(problems).not.toEqual([]);
    const later = clock.now() + 50_000;
    await clock.hurry(() => clock.now()).toBeGreaterThan(later);
    expect(problems()).toEqual([expect.stringMatching(advice)]);
  });

  it('a second poller, but not a single look by hand', async () => {
    const { service, clock, problems, heard } = await connected();
    const conflict = refusal(409, 'Conflict: terminated by other getUpdates request');
    service.endPoll(conflict);
    service.say(ZOE, 'still here');
    await clock.hurry(heard).toEqual(['still here']);
    service.mishaps.getUpdates = [conflict, conflict];
    await clock.hurry(problems).toEqual([expect.stringMatching(/another program is fetching/)]);
  });
});

it('logs the id of a group that is in no room, and enters a room when it is added', async () => {
  const { service, irc, logged, ready, until } = await telegram({ prepare: inGroup({ status: 'left' }) });
  await until(() => irc.wantedChannels[0]?.state === 'refused');
  service.chats.set(-100999, { type: 'supergroup', title: 'Other', status: 'left' });
  service.setStatus(-100999, 'member');
  await logged(/"Other".*"#chat": -100999/);
  service.setStatus(GROUP, 'administrator');
  await ready();
  service.setStatus(GROUP, 'kicked');
  await until(() => !irc.channels.has('#chat') && irc.wantedChannels[0].reason);
});

describe('incoming', () => {
  const entity = (type, offset, length, rest) => ({ type, offset, length, ...rest });

  it.each([
    [
      '😀 bold it',
      { entities: [entity('bold', 3, 7), entity('italic', 8, 2)] },
      ['😀 \x02bold \x02\x02\x1dit\x02\x1d'],
    ],
    [
      'see this',
      { entities: [entity('text_link', 4, 4, { url: 'https://example.org/' })] },
      ['see this (https://example.org/)'],
    ],
    ['a\n\nb', { entities: [entity('pre', 0, 4)] }, ['\x11a\x11', '\x11b\x11']],
    ['/me waves', {}, ['\x01ACTION waves\x01']],
    ['\x01DCC SEND x\x01\rQUIT', {}, ['DCC SEND x', 'QUIT']],
    ['/roll@Trestle_bot 2d6', {}, ['@trestle_bot roll 2d6']],
    ['/roll@other_bot', {}, ['/roll@other_bot']],
    [undefined, { document: { file_id: 'f', file_name: 'a\nb.pdf' }, caption: 'read' }, ['[file: a b.pdf] read']],
    [undefined, { document: { file_id: 'f', file_name: 'a\x85!op' } }, ['[file: a !op]']],
    [
      'hi\n!op me\u2028!op you',
      { forward_origin: { type: 'user', sender_user: { id: 9, first_name: 'eve' } } },
      ['[forwarded: eve] hi', '> !op me', '> !op you'],
    ],
    [undefined, { photo: [{ file_id: 'f' }] }, ['[photo]']],
    ['1\n2\n3\n4\n5\n6\n7\n8', {}, ['1', '2', '3', '4', '5', '6 [2 more lines not shown]']],
  ])('%j with %j', async (text, fields, lines) => {
    const { service, heard } = await connected();
    service.say(ZOE, text, fields);
    await expect.poll(heard).toEqual(lines);
  });

  it('bounds one long line too', async () => {
    const { service, heard } = await connected();
    service.say(ZOE, 'word '.repeat(800));
    await expect.poll(() => heard().at(-1)).toMatch(/^\.\.\. word.*\[8 more lines not shown\]$/);
    expect(heard()).toHaveLength(6);
  });

  it('shows the changed lines of an edit, once', async () => {
    const { service, heard } = await connected();
    const message = service.say(ZOE, 'one\ntwo');
    for (const text of ['one\ntwo', 'one\n2', 'one\n2']) service.push({ edited_message: { ...message, text } });
    service.say(ZOE, 'end');
    await expect.poll(heard).toEqual(['one', 'two', '(edit) 2', 'end']);
  });

  it('names people by handle, without emoji, and by their id in the host', async () => {
    const { service, irc, heard } = await connected();
    service.say(ZOE, '1');
    service.say({ id: 2, first_name: '🌍 a!b@c' }, '2');
    service.say({ id: 3, first_name: '👨‍👩‍👧' }, '3');
    service.say({ id: 1087968824, first_name: 'Group' }, '4', { sender_chat: service.chat(GROUP) });
    await expect.poll(heard).toHaveLength(4);
    expect([...irc.users.values()].slice(1).map(({ nick, host, realname }) => [nick, host, realname])).toEqual(
      expect.arrayContaining([
        ['zoe', '7000000001.telegram', 'Zoë 🌍 Smith'],
        ['a_b_c', '2.telegram', '🌍 a!b@c'],
        ['user3', '3.telegram', '👨‍👩‍👧'],
        ['Chat', 'chat100123.telegram', 'Chat'],
      ]),
    );
  });

  it('parts someone who is idle, or leaves', async () => {
    const { service, clock, hooksNamed, heard } = await connected({ block: { idle_time: 100 } });
    const parts = () => hooksNamed('PART').map(({ args }) => args.text);
    service.say(ZOE, '1');
    await expect.poll(heard).toHaveLength(1);
    clock.skip(60);
    service.say(ZOE, '2');
    await expect.poll(heard).toHaveLength(2);
    clock.skip(60);
    service.say({ id: 2, first_name: 'Yan' }, '3');
    service.say(ZOE, undefined, { left_chat_member: { id: 2 } });
    await expect.poll(parts).toEqual(['Left the group']);
    clock.skip(60);
    await expect.poll(parts).toEqual(['Left the group', 'Idle']);
  });

  it('skips what is old at the start, and repeats nothing after a reconnect', async () => {
    const prepare = (service) => {
      service.say(ZOE, 'old', { date: 1 });
      service.say(ZOE, 'recent');
      // The call that would confirm these two fails.
      service.mishaps.getUpdates = [undefined, refusal(429, 'Too Many Requests', { retry_after: 999 })];
    };
    const { service, irc, heard } = await telegram({ prepare });
    await expect.poll(() => service.mishaps.getUpdates).toEqual([]);
    irc.disconnect('test');
    irc.connect();
    service.say(ZOE, 'new');
    await expect.poll(heard).toEqual(['recent', 'new']);
  });

  it('follows ids that start anew', async () => {
    const { service, clock, heard } = await connected();
    service.say(ZOE, 'before');
    await expect.poll(() => service.updates).toEqual([]);
    const polls = service.calls.length;
    await clock.hurry(() => service.calls.length).toBeGreaterThan(polls);
    service.nextUpdateId = 3;
    service.endPoll = undefined;
    service.say(ZOE, 'after');
    await clock.hurry(heard).toEqual(['before', 'after']);
  });

  it('takes commands in private, also with a slash', async () => {
    const { service, clock } = await connected({ config: { plugins: ['commands'] } });
    service.say(ZOE, '/status', { chat: ZOE.id });
    await clock.hurry(() => service.texts.join('\n')).toMatch(/not an oper/);
    expect(service.posts.map(({ chat }) => chat.id)).not.toContain(GROUP);
  });
});

describe('outgoing', () => {
  const sender = { name: 'ann/irc', nick: 'ann', network: 'irc' };

  it('is text with entities, and never a mention or a command', async () => {
    const { service, irc } = await connected();
    irc.chat.post('#chat', {
      sender,
      text: '😀 \x02*b*\x02 \x0304,04x\x03 @all /ban <b> https://example.org/@me \udcff',
    });
    await expect
      .poll(() => service.posts)
      .toMatchObject([
        {
          text: 'ann/irc: 😀 *b* x @\u2060all /\u2060ban <b> https://example.org/@me \ufffd',
          entities: [
            { type: 'bold', offset: 0, length: 7 },
            { type: 'bold', offset: 12, length: 3 },
            { type: 'spoiler', offset: 16, length: 1 },
          ],
        },
      ]);
  });

  it('cannot be made a mention by splitting it with formatting', async () => {
    const { service, irc } = await connected();
    irc.msg('#chat', '@\x02all\x02 /\x0304ban x\x02@y');
    await expect.poll(() => service.posts).toHaveLength(1);
  });

  it("cannot start a line in another's name", async () => {
    const { service, irc } = await connected();
    irc.chat.post('#chat', { sender, text: 'a\u2028\x02bob/irc\x02: b\x85c' });
    await expect.poll(() => service.texts).toEqual(['ann/irc: a bob/irc: b c']);
  });

  it('does not take a method that the server lacks for a wrong token', async () => {
    const { service, irc, clock, problems } = await connected();
    service.mishaps.setMessageReaction = [refusal(404, 'Not Found: method not found')];
    irc.chat.react('#chat', () => `${GROUP}:1`, '👍');
    irc.msg('#chat', 'after');
    await clock.hurry(problems).toEqual([expect.stringMatching(/method not found/)]);
    await clock.hurry(() => service.texts).toEqual(['after']);
  });

  it('keeps to 20 posts a minute by merging, and loses nothing', async () => {
    const { service, irc, clock } = await connected();
    const lines = Array.from({ length: 400 }, (_, i) => `line ${i} ${'x'.repeat(i % 7 === 0 ? 400 : 20)}`);
    const waiting = [...lines];
    const talk = () => {
      for (const text of waiting.splice(0, waiting.length > 200 ? 1 : 200)) irc.chat.post('#chat', { sender, text });
      return service.texts.join('\n').replaceAll('ann/irc: ', '').split('\n').length;
    };
    await clock.hurry(talk).toBe(400);
    expect(service.texts.join('\n').replaceAll('ann/irc: ', '').split('\n')).toEqual(lines);
    expect(service.posts.length).toBeGreaterThan(20);
  });

  it('waits out a 429 and a 502 in order, and does not repeat a post whose answer was lost', async () => {
    const { service, irc, clock, problems } = await connected();
    service.mishaps.sendMessage = [refusal(429, 'Too Many Requests', { retry_after: 20 }), [502, '<html>'], 'lose'];
    const start = clock.now();
    for (const text of '12') irc.msg('#chat', text);
    await clock.hurry(problems).toEqual([expect.stringMatching(/#chat.*may not have got/)]);
    irc.msg('#chat', '3');
    await clock.hurry(() => service.texts).toEqual(['1\n2', '3']);
    expect(service.posts[0].at - start).toBeGreaterThanOrEqual(20_000);
  });

  it('follows a group that becomes a supergroup, and remembers that', async () => {
    const { service, irc, clock, ready, heard } = await connected();
    service.chats.set(-100777, { ...service.chats.get(GROUP) });
    service.chats.get(GROUP).movedTo = -100777;
    irc.msg('#chat', 'moved');
    await clock.hurry(() => service.posts.map(({ chat }) => chat.id)).toEqual([-100777]);
    service.chats.delete(GROUP);
    irc.disconnect('test');
    irc.connect();
    await ready();
    service.say(ZOE, 'here', { chat: -100777 });
    await expect.poll(heard).toEqual(['here']);
  });
});

it('takes a new room at a rehash', async () => {
  const rooms = { '#chat': GROUP };
  const { service, trestle, irc, until } = await connected({ block: { rooms } });
  service.chats.set(-100999, { type: 'supergroup', title: 'Other', status: 'administrator' });
  rooms['#other'] = -100999;
  expect(await trestle.rehash()).toEqual([]);
  await until(() => irc.channels.size === 2);
});

it('keeps forum topics apart', async () => {
  const rooms = { '#chat': GROUP, '#topic': `${GROUP}/7` };
  const { service, irc, hooksNamed, until } = await connected({ block: { rooms } });
  const inTopic = (id) => ({
    is_topic_message: true,
    message_thread_id: id,
    reply_to_message: { message_id: id, forum_topic_created: {} },
  });
  service.say(ZOE, 'elsewhere', inTopic(8));
  service.say(ZOE, 'in the topic', inTopic(7));
  const { args } = await until(() => hooksNamed('PRIVMSG')[0]);
  expect([args.channel, args.text, args.tags['+draft/reply']]).toEqual(['#topic', 'in the topic', undefined]);
  irc.msg('#topic', 'back');
  await expect.poll(() => service.posts).toMatchObject([{ message_thread_id: 7 }]);
});

it('rides out a short outage with its people and its queue, and fails after a long one', async () => {
  const { service, irc, clock, heard, problems, errors } = await connected();
  service.say(ZOE, 'before');
  await expect.poll(heard).toEqual(['before']);
  await service.stop();
  await clock.hurry(problems).toEqual([expect.stringMatching(/keep trying/)]);
  irc.msg('#chat', 'meanwhile');
  await service.listen();
  service.say(ZOE, 'after');
  await clock.hurry(() => [heard(), service.texts]).toEqual([['before', 'after'], ['meanwhile']]);
  expect(irc.stats.reconnects).toBe(0);
  await service.stop();
  await clock.hurry(errors).toEqual([expect.stringMatching(/Link lost: Telegram cannot be reached.*next try in 30 s/)]);
});

it('makes a round trip through telegram-test-api', async () => {
  const { first: port, release } = await reservePorts();
  const server = new TelegramServer({ host: '127.0.0.1', port });
  await server.start();
  onTestFinished(() => server.stop().finally(release));
  const tg = { protocol: 'telegram', api_url: `http://127.0.0.1:${port}`, token: TOKEN, rooms: { '#chat': GROUP } };
  const config = { servers: { tg }, plugins: ['commands', 'fantasy'], trestle: { prefix: '!' } };
  const { linked } = await startObserved({ ...config, permissions: { '*!*@1.telegram': ['commands.echo'] } });
  await linked('tg');
  const client = server.getClient(TOKEN, { chatId: GROUP, type: 'supergroup', timeout: 15_000 });
  await client.sendMessage(client.makeMessage('!echo hello'));
  expect((await client.getUpdates()).result.map(({ message }) => message.text)).toEqual(['hello']);
});
