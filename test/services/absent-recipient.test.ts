import { expect, it } from 'vitest';
import { plugin } from '../host/support.ts';
import { startKit } from '../support/kit.ts';

async function scene() {
  let bot;
  const setup = (scope) => {
    bot = scope.registerService('news', { defaultNick: 'News' });
    scope.onLinked((irc) => bot.addPersistentChannel(irc, '#news[1]'));
  };
  const kit = await startKit({ plugins: [plugin('news', setup)], config: { trestle: { channels: ['#log'] } } });
  return { kit, bot, irc: kit.network.irc };
}

it('drops a message to a persistent channel while it is empty or its link is down', async () => {
  const { kit, bot, irc } = await scene();
  const sendAll = (text) => {
    for (const target of ['#news[1]', '#NEWS[1]', '@#news[1]', '#log']) {
      bot.msg(irc, target, text);
      bot.notice(irc, target, text);
      irc.msg(target, text);
    }
  };
  sendAll('while empty');
  const alice = await kit.network.connect('alice');
  await alice.join('#news[1]');
  await kit.network.unlink();
  sendAll('while down');
  await kit.network.link();
  bot.msg(irc, '#news[1]', 'back');
  expect((await alice.sync()).filter((line) => / (PRIVMSG|NOTICE) /.test(line))).toEqual([
    expect.stringMatching(/^:News!\S+ PRIVMSG #news\[1\] :back$/),
  ]);
});

it('drops one to a user who has left, and still refuses a wrong name', async () => {
  const { kit, bot, irc } = await scene();
  const alice = await kit.network.connect('alice');
  await alice.quit();
  expect(() => bot.notice(irc, alice.uid, 'Too late')).not.toThrow();
  expect(() => bot.msg(irc, 'alice', 'x')).toThrow('There is no user alice');
  expect(() => bot.msg(irc, '#typo', 'x')).toThrow('There is no channel #typo');
  expect(() => irc.proto.message(irc.sid, '#log', 'x')).toThrow('There is no channel #log');
});
