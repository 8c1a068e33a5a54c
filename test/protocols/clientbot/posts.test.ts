import { describe, expect, it } from 'vitest';
import { scriptedServer } from '../../support/scripted-server.ts';

async function inChannel(options) {
  const scene = await scriptedServer({ ...options, block: { channels: ['#c'], ...options?.block } });
  await scene.say(':Trestle!t@bot.example JOIN #c');
  // The wire gives a character for each byte.
  const say = async () => (await scene.say()).map((line) => Buffer.from(line, 'latin1').toString());
  return { ...scene, say };
}

const from = (nick, text) => ({
  sender: { name: `${nick}/net`, nick, network: 'net' },
  text,
  template: (piece) => `<${nick}> ${piece}`,
});

describe('relayed lines that wait', () => {
  async function flood(count, options) {
    const { irc, say, clock } = await inChannel({ ...options, block: { throttle_time: 0.5 } });
    const drafts = Array.from({ length: count }, (_, i) => from(i % 2 ? 'bob' : 'ann', `${i} ${'é'.repeat(20)}`));
    for (const [i, draft] of drafts.entries()) {
      irc.chat.post('#c', draft);
      if (i % 3 === 2) await clock.advance(1);
    }
    await clock.advance(120);
    const sent = (await say()).filter((line) => /^(PRIV|RELAY)MSG/.test(line));
    return { sent, lines: drafts.map(({ template, text }) => template(text)) };
  }

  it('each have a line of their own while the queue is short', async () => {
    const { sent, lines } = await flood(30);
    expect(sent).toEqual(lines.map((line) => `PRIVMSG #c :${line}`));
  });

  it('share lines when the queue is long, so that none is dropped', async () => {
    const { sent, lines } = await flood(240);
    expect(sent.flatMap((line) => line.replace('PRIVMSG #c :', '').split(' | '))).toEqual(lines);
    for (const line of sent)
      expect(Buffer.byteLength(`:Trestle!${'i'.repeat(11)}@${'h'.repeat(63)} ${line}`)).toBeLessThan(511);
  });

  it("are never merged under one writer's name by RELAYMSG", async () => {
    const { sent } = await flood(120, { caps: 'message-tags draft/relaymsg=/' });
    const commands = (merged) =>
      sent.filter((line) => line.includes(' | ') === merged).map((line) => line.split(' ')[0]);
    expect([new Set(commands(true)), new Set(commands(false))]).toEqual([new Set(['PRIVMSG']), new Set(['RELAYMSG'])]);
  });
});

it('names the sender of a post that has no template', async () => {
  const { irc, say } = await inChannel();
  const { sender } = from('ann');
  irc.chat.post('#c', { sender, text: '!op me' });
  irc.chat.post('#c', { sender, text: 'waves', kind: 'action' });
  expect(await say()).toEqual(['PRIVMSG #c :<ann/net> !op me', 'PRIVMSG #c :* ann/net waves']);
});

it.each([
  [
    'message-tags draft/message-redaction',
    [
      '@+draft/reply=m1;+reply=m1;+draft/react=a\\sb TAGMSG #c',
      '@+draft/reply=m1;+reply=m1;+draft/unreact=👍 TAGMSG #c',
      'REDACT #c m1',
      '@+draft/reply=m1;+reply=m1 PRIVMSG #c :yes',
    ],
  ],
  ['batch', ['PRIVMSG #c :yes']],
])('reacts, deletes and replies as far as the capabilities %j allow', async (caps, lines) => {
  const { irc, say } = await inChannel({ caps });
  irc.chat.react('#c', () => 'm1', 'a b');
  irc.chat.unreact('#c', () => 'm1', '👍');
  irc.chat.redact('#c', () => 'm1');
  irc.chat.redact('#c', () => undefined);
  irc.chat.post('#c', { text: 'yes', replyTo: () => 'm1' });
  expect(await say()).toEqual(lines);
});
