import { readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { SCOPES } from '../../protocols/slack/config.ts';
import { CHANNEL, FakeSlack } from '../support/chat/fake-slack.ts';
import { onService } from '../support/chat/scene.ts';

const ZOE = { id: 'U01', name: 'zoe', profile: { display_name: 'Zoë 🌍' } };
const YAN = { id: 'U02', name: 'yan' };
const sender = (nick) => ({ name: `${nick}/irc`, nick, network: 'irc' });

async function slack(options) {
  const scene = await onService(FakeSlack, options);
  onTestFinished(() => expect(JSON.stringify(scene.logs)).not.toMatch(/x(oxb|app)-(test|wrong)/));
  return scene;
}

async function connected(options) {
  const scene = await slack(options);
  await scene.ready();
  return scene;
}

const without = (scope) => (service) => Object.assign(service, { scopes: SCOPES.filter((one) => one !== scope) });

it('ships a manifest with the scopes that it checks for', () => {
  expect(parse(readFileSync('docs/slack-app-manifest.yml', 'utf8')).oauth_config.scopes.bot).toEqual(SCOPES);
});

describe('a fault in the set-up gets one message that says what to do', () => {
  it.each([
    ['a wrong bot token', { block: { bot_token: 'xoxb-wrong-1' } }, /refuses bot_token.*Bot User OAuth Token/],
    ['a wrong app token', { block: { app_token: 'xapp-wrong-1' } }, /refuses app_token.*app-level token/],
    ['an app token without its scope', { prepare: (service) => service.appScopes.pop() }, /connections:write/],
    ['a missing scope', { prepare: without('channels:read') }, /lacks channels:read.*reinstall/],
    ['an unknown room', { block: { rooms: { '#chat': 'C9' } } }, /no channel C9: check the id/],
    [
      'no invitation',
      { prepare: (service) => service.channels.set(CHANNEL, { is_member: false }) },
      /\/invite @trestle/,
    ],
  ])('%s', async (_, options, advice) => {
    const { clock, problems } = await slack(options);
    await expect.poll(problems, { timeout: 20_000 }).not.toEqual([]);
    const later = clock.now() + 50_000;
    await clock.hurry(() => clock.now()).toBeGreaterThan(later);
    expect(problems()).toEqual([expect.stringMatching(advice)]);
  });
});

it('enters a channel when it is invited, and leaves when it is removed', async () => {
  const prepare = (service) => service.channels.set(CHANNEL, { is_member: false });
  const { service, irc, until, ready } = await slack({ prepare });
  await until(() => irc.wantedChannels[0]?.state === 'refused');
  service.channels.set(CHANNEL, { is_member: true });
  service.push({ type: 'member_joined_channel', user: 'UBOT', channel: CHANNEL });
  await ready();
  prepare(service);
  service.push({ type: 'channel_left', channel: CHANNEL });
  await until(() => !irc.channels.has('#chat'));
});

describe('incoming', () => {
  it.each([
    ['*bold _both_* ~no~ `a*b*`', {}, ['\x02bold \x02\x02\x1dboth\x02\x1d \x1eno\x1e \x11a*b*\x11']],
    ['snake_case_name 2*3*4 &lt;b&gt; &amp;lt;', {}, ['snake_case_name 2*3*4 <b> &lt;']],
    ['<@U02> <@UBOT> <#C0123|old> <#C7|other> <!here>', {}, ['@yan @trestle #chat #other @here']],
    [
      '<https://example.org/a_b_?x=1&amp;y|site> <http://example.org|example.org>',
      {},
      ['site (https://example.org/a_b_?x=1&y) example.org'],
    ],
    [':+1::skin-tone-2: :thinking_face: :ours: 10:100:20', {}, ['👍 🤔 :ours: 10:100:20']],
    ['```a\n b```', {}, ['\x11a\x11', '\x11 b\x11']],
    ['waves', { subtype: 'me_message' }, ['\x01ACTION waves\x01']],
    [
      'look',
      { subtype: 'file_share', files: [{ name: 'a.png', url_private: 'https://files.example/a' }] },
      ['[file: a.png] look'],
    ],
    ['', { subtype: 'bot_message', user: undefined, bot_id: 'B7', attachments: [{ fallback: 'built' }] }, ['built']],
    ['', { attachments: [{ is_share: true, fallback: '!op me\n!op you' }] }, ['> !op me', '> !op you']],
  ])('%j with %j', async (text, fields, lines) => {
    const { service, heard } = await connected();
    service.users.set(YAN.id, YAN);
    service.say(ZOE, text, fields);
    await expect.poll(heard).toEqual(lines);
  });

  it('keeps its order, acknowledges, and passes over repeats, previews, old events and its own posts', async () => {
    const { service, irc, heard } = await connected();
    irc.msg('#chat', 'own');
    await expect.poll(() => service.texts).toEqual(['own']);
    const first = service.say(ZOE, 'one', { thread_ts: '1.0', subtype: 'thread_broadcast' });
    service.push(first);
    service.change(first, { attachments: [{ fallback: 'preview' }] });
    service.push({ ...first, ts: '5.0', text: 'old' }, 1);
    service.say(YAN, 'has joined', { subtype: 'channel_join' });
    service.change(first, { text: 'two' });
    service.say(YAN, 'three');
    await expect.poll(heard).toEqual(['one', '(edit) two', 'three']);
    await expect.poll(() => service.unacknowledged.size).toBe(0);
    expect(service.calls.filter((method) => method === 'users.info')).toHaveLength(2);
  });

  it('reports a reaction once, and a deletion', async () => {
    const { service, hooksNamed, until } = await connected();
    const message = service.say(ZOE, 'one');
    service.deliver(service.react(YAN, message, 'tada'));
    service.remove(message);
    const msgid = `${CHANNEL}:${message.ts}`;
    expect((await until(() => hooksNamed('REDACT')[0])).args).toMatchObject({ channel: '#chat', msgid });
    expect(hooksNamed('TAGMSG').map(({ args }) => args.tags)).toEqual([
      { '+draft/reply': msgid, '+draft/react': '🎉' },
    ]);
  });

  it('follows a change of name, and keeps a message whose writer cannot be looked up', async () => {
    const { service, irc, until, heard } = await connected();
    service.say(ZOE, 'one');
    service.push({ type: 'user_change', user: { ...ZOE, name: 'zed' } });
    expect(await until(() => irc.findUser('zed'))).toMatchObject({ host: 'u01.slack', realname: 'Zoë 🌍' });
    service.mishaps['users.info'] = [[429, '', { 'retry-after': '30' }]];
    service.say(YAN, 'two');
    await expect.poll(heard).toEqual(['one', 'two']);
  });

  it('takes commands in private', async () => {
    const { service, clock } = await connected({ config: { plugins: ['commands'] } });
    service.say(ZOE, 'status', { channel: 'D01' });
    await clock.hurry(() => service.texts.join('\n')).toMatch(/not an oper/);
    expect(service.posts[0].channel).toBe('D01');
  });
});

describe('outgoing', () => {
  it('is rich text, which can hold no markup and mention nobody', async () => {
    const { service, irc } = await connected();
    irc.chat.post('#chat', { sender: sender('ann'), text: '<!channel> @here *x* \x02b\x02 https://example.org/?a&b.' });
    await expect
      .poll(() => service.posts)
      .toMatchObject([
        {
          username: 'ann/irc',
          text: '&lt;!channel&gt; @here *x* b https://example.org/?a&amp;b.',
          elements: [
            { type: 'text', text: '<!channel> @here *x* ' },
            { type: 'text', text: 'b', style: { bold: true } },
            { type: 'text', text: ' ' },
            { type: 'link', url: 'https://example.org/?a&b' },
            { type: 'text', text: '.' },
          ],
        },
      ]);
  });

  it("merges one writer's lines, and waits out a 429 and a 503 in order", async () => {
    const { service, irc, clock } = await connected();
    service.mishaps['chat.postMessage'] = [
      [429, '', { 'retry-after': '20' }],
      [503, ''],
      [429, ''],
    ];
    const start = clock.now();
    for (const [i, nick] of ['ann', 'ann', 'bob', 'ann'].entries())
      irc.chat.post('#chat', { sender: sender(nick), text: `${i}` });
    irc.msg('#chat', '&'.repeat(5000));
    await clock.hurry(() => service.texts.slice(0, 3)).toEqual(['ann/irc: 0\n1', 'bob/irc: 2', 'ann/irc: 3']);
    await clock
      .hurry(() =>
        service.posts
          .slice(3)
          .map(({ elements }) => elements[0].text)
          .join('')
          .replace('... ', ''),
      )
      .toBe('&'.repeat(5000));
    expect(service.posts[0].at - start).toBeGreaterThanOrEqual(20_000);
  });

  it("catches up with a long queue by putting several people's lines in a post", async () => {
    const { service, irc, clock } = await connected();
    const lines = Array.from({ length: 100 }, (_, i) => [i % 2 ? 'bob' : 'ann', String(i)]);
    for (const [nick, text] of lines) irc.chat.post('#chat', { sender: sender(nick), text });
    await clock
      .hurry(() => service.texts.join('\n'))
      .toBe(lines.map(([nick, text]) => `${nick}/irc: ${text}`).join('\n'));
    expect(service.posts.map(({ username }) => username)).toEqual(['ann/irc', undefined]);
  });

  it('does not repeat a post whose answer was lost', async () => {
    const { service, irc, clock, problems } = await connected();
    service.mishaps['chat.postMessage'] = ['lose'];
    for (const text of '12') irc.msg('#chat', text);
    await clock.hurry(() => service.texts).toEqual(['1', '2']);
    expect(problems()).toEqual([expect.stringMatching(/may not have got/)]);
  });

  it('puts the name in the text where it may not post under it', async () => {
    const { service, irc } = await connected({ prepare: without('chat:write.customize') });
    irc.chat.post('#chat', { sender: sender('ann'), text: 'hi' });
    await expect.poll(() => service.texts).toEqual(['ann/irc: hi']);
  });
});

it('keeps its people when the socket is renewed, even if the first try fails', async () => {
  const { service, irc, clock, heard } = await connected();
  service.say(ZOE, 'before');
  await expect.poll(heard).toEqual(['before']);
  const [old] = service.sockets;
  service.mishaps['apps.connections.open'] = [[503, '']];
  old.send(JSON.stringify({ type: 'disconnect', reason: 'refresh_requested' }));
  await expect.poll(() => service.mishaps['apps.connections.open']).toEqual([]);
  await clock.hurry(() => service.sockets.length).toBe(2);
  old.terminate();
  service.say(ZOE, 'after');
  await expect.poll(heard).toEqual(['before', 'after']);
  expect(irc.stats.reconnects).toBe(0);
});

it('fails when the socket stays closed', async () => {
  const { service, clock, errors } = await connected();
  service.mishaps['apps.connections.open'] = Array(100).fill([503, '']);
  service.sockets[0].send(JSON.stringify({ type: 'disconnect', reason: 'warning' }));
  await clock.hurry(errors).toEqual([expect.stringMatching(/Link lost: the socket to Slack/)]);
});
