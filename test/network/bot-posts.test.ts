import { execFileSync } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { defineBotProtocol, TryAgainError, z } from 'trestle-irc/protocol';
import { describe, expect, it } from 'vitest';
import { Secrets } from '../../src/log/secrets.ts';
import { withMentions } from '../../src/network/bot/mentions.ts';
import { fitLines } from '../../src/network/bot/message-lines.ts';
import { FakeClock, settle } from '../../src/testing/fake-clock.ts';
import { formatSpans, parseFormatting } from '../../src/wire/formatting.ts';
import { exampleProtocol } from '../support/chat/example-protocol.ts';
import { startObserved } from '../support/observed.ts';

const TOKEN = '12:se/cret"';

/** A service with the rooms #a and #b. `answer` decides what becomes of each post. */
async function service({ answer = () => {}, ...connection } = {}) {
  const clock = new FakeClock();
  const start = clock.now();
  const posts = [];
  let link;
  const chat = defineBotProtocol({
    name: 'chat',
    config: z.object({ token: z.string() }),
    create(given) {
      link = given;
      link.online({ nick: 'bot' });
      return {
        rooms: ['#a', '#b'],
        join: (channel) => link.events.join(link.service, { channel, members: [['', link.self.uid]] }),
        pace: { room: () => [{ count: 1, seconds: 1 }] },
        async post({ target, messages }) {
          const text = messages.map(({ text, replyTo }) => text + (replyTo ? `>${replyTo}` : '')).join('+');
          await answer(text);
          return `id${posts.push(`${(clock.now() - start) / 1000} ${target.name} ${text}`)}`;
        },
        ...connection,
      };
    },
  });
  const config = { servers: { net: { protocol: 'chat', token: TOKEN } } };
  const observed = await startObserved(config, { protocols: [chat], clock });
  return { ...observed, clock, posts, link, irc: observed.trestle.networks.get('net') };
}

describe('the send queue', () => {
  it('holds up one room alone for a rate limit, and keeps to the overall rate', async () => {
    const limits = [new TryAgainError('slow down', 10)];
    const answer = (text) => text === '1' && limits.length > 0 && Promise.reject(limits.pop());
    const { irc, clock, posts } = await service({
      answer,
      pace: { room: () => [], overall: { count: 1, seconds: 2 } },
    });
    for (const [room, text] of ['a1', 'a2', 'b3', 'b4']) irc.msg(`#${room}`, text);
    await clock.advance(20);
    expect(posts).toEqual(['2 #b 3', '4 #b 4', '10 #a 1', '12 #a 2']);
  });

  it('gives a post up after bounded tries, and tells the room', async () => {
    const { irc, clock, posts } = await service({
      answer: (text) => text === '1' && Promise.reject(new TryAgainError('down')),
    });
    for (const text of '12') irc.msg('#a', text);
    await clock.advance(200);
    expect(posts).toEqual(['121 #a 2', '122 #a (1 line was not delivered)']);
  });

  it('tells a room of dropped lines even while the flood goes on', async () => {
    const { irc, clock, posts } = await service({ pace: { room: () => [{ count: 1, seconds: 1 }], maxWaiting: 2 } });
    for (let second = 0; second < 70; second++) {
      for (const text of 'xy') irc.msg('#a', text);
      await clock.advance(1);
    }
    expect(posts.filter((post) => /lines were dropped/.test(post))).toHaveLength(1);
  });

  it('merges what waits, but sends a reply after the message that it answers', async () => {
    const { irc, clock, posts } = await service({ canMerge: () => true });
    let id;
    const onSent = (given) => {
      id = given;
    };
    for (const draft of [{ text: '1' }, { text: '2' }, { text: '3', onSent }, { text: '4', replyTo: () => id }])
      irc.chat.post('#a', draft);
    await clock.advance(5);
    expect(posts).toEqual(['0 #a 1', '1 #a 2+3', '2 #a 4>id2']);
  });

  it('sends nothing after the connection has closed, and logs what was waiting', async () => {
    const { irc, clock, posts, logs } = await service();
    for (const text of '12') irc.msg('#a', text);
    irc.disconnect('test');
    await clock.advance(5);
    expect([posts.length, clock.pendingTimers]).toEqual([1, 0]);
    expect(logs.map(({ msg }) => msg)).toContain('2 lines were still waiting for #a');
  });
});

describe('secrets', () => {
  it('reach no log entry, reason or hook', async () => {
    const { link, irc, logs, hooksNamed } = await service();
    const url = `https://chat.example/${encodeURIComponent(TOKEN)}/${TOKEN}`;
    link.log.error({ err: new Error(url) }, url);
    link.joinRefused('#c', url);
    link.fail(url);
    await settle();
    const shown = JSON.stringify([logs, irc.stats, hooksNamed('PYLINK_DISCONNECT')]);
    expect(shown).not.toContain('cret"');
    expect(shown).not.toMatch(/12(:|%3A)se/);
    expect(irc.stats.downReason).toBe('https://chat.example/[secret]/[secret]');
  });

  it('do not include ordinary words, whose gaps would give them away', () => {
    const secrets = new Secrets();
    secrets.addFrom({ sendpass: 'services', netname: 'net-2030' });
    expect(secrets.scrub('services.test net-2030')).toBe('services.test net-2030');
  });
});

describe('formatting', () => {
  it('survives the way to IRC and back', () => {
    const flags = Object.fromEntries(
      ['bold', 'italic', 'underline', 'strike', 'code', 'spoiler'].map((name) => [name, fc.constant(true)]),
    );
    const span = fc.record({ text: fc.stringMatching(/^[0-9a, é]{1,5}$/), ...flags }, { requiredKeys: ['text'] });
    const byCharacter = (spans) => spans.flatMap((one) => Array.from(one.text, (text) => ({ ...one, text })));
    fc.assert(
      fc.property(
        fc.array(span),
        (spans) => void expect(byCharacter(parseFormatting(formatSpans(spans)))).toEqual(byCharacter(spans)),
      ),
      { seed: 1 },
    );
  });

  it('goes on in the next piece of a long line', () => {
    const [, second] = fitLines([`\x02${'bold '.repeat(70)}\x02plain`], 6);
    expect(parseFormatting(second).map(({ bold }) => bold)).toEqual([true, undefined]);
  });

  it('lets one message mention five people at most, and none in code', () => {
    const spans = withMentions(parseFormatting('\x11a\x11 b c d e f g'), (nick) => ({ nick }));
    expect(spans.flatMap(({ mention }) => mention?.nick ?? []).join('')).toBe('bcdef');
  });
});

it("runs the manual's example", async () => {
  const sent = [];
  const chat = Object.assign(new EventEmitter(), {
    enter: (room) => queueMicrotask(() => chat.emit('entered', room)),
    send: (...post) => ({ id: String(sent.push(post)) }),
    close() {},
  });
  const [, code] = /```ts\n(.*?)```/s.exec(readFileSync('docs/writing-bot-connections.md', 'utf8'));
  const net = { protocol: 'chat', token: 'one', channels: ['#room'] };
  const config = { servers: { net }, plugins: ['commands', 'fantasy'], trestle: { prefix: '!' } };
  const protocols = [await exampleProtocol(code, { one: chat })];
  await startObserved({ ...config, permissions: { '*!*@u1.chat': ['commands.echo'] } }, { protocols });
  chat.emit('ready');
  await settle();
  chat.emit('said', 'room', { id: 'u1', name: 'zoe' }, '!echo hello', 'm1');
  await settle();
  expect(sent).toEqual([['room', 'bot: hello']]);
});

it('loads no chat library until a network connects', () => {
  const script = `
    await Promise.all(['slack', 'telegram'].map((name) => import('./protocols/' + name + '/index.ts')));
    const { cache } = (await import('node:module')).createRequire(process.cwd() + '/');
    console.log(Object.keys(cache).filter((file) => /grammy|@slack|undici/.test(file)).length);`;
  const args = ['--import', 'tsx', '--input-type=module', '--eval', script];
  expect(execFileSync(process.execPath, args, { encoding: 'utf8' }).trim()).toBe('0');
});
