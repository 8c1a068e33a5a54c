import { defineBotProtocol } from 'trestle-irc/protocol';
import { expect, it } from 'vitest';
import { settle } from '../../src/testing/fake-clock.ts';
import { plugin } from '../host/support.ts';
import { startObserved } from '../support/observed.ts';

it('has one user speak for every service, and ask for the channels that they hold', async () => {
  const requests = [];
  let link;
  const chat = defineBotProtocol({
    name: 'chat',
    create(given) {
      link = given;
      queueMicrotask(() => link.receive(() => link.online({ nick: 'Solo' })));
      return {
        message: (_target, text) => requests.push(text),
        join: (channel) => requests.push(`join ${channel}`),
        part: (channel) => requests.push(`part ${channel.name}`),
      };
    },
  });
  const own = plugin('own', (self) => {
    const bot = self.registerService('own', { defaultNick: 'Own' });
    bot.addCmd('who', { help: 'x' }, (irc) => irc.reply(bot.user(irc).nick));
    self.onLinked((irc) => bot.addPersistentChannel(irc, '#room'));
  });
  const { trestle, linked, errors } = await startObserved(
    { servers: { net: { protocol: 'chat' } } },
    { protocols: [chat], plugins: [own] },
  );
  await linked('net');
  link.receive(() => link.events.join(link.self, { channel: '#room', members: [['', link.self.uid]] }));
  link.receive(() => link.events.message(link.see({ nick: 'alice' }), 'PRIVMSG', link.self.uid, 'who', {}));
  await trestle.reloadPlugin('own');
  expect(requests.splice(0)).toEqual(['join #room', 'Solo']);
  await trestle.unloadPlugin('own');
  await settle();
  expect([requests, errors()]).toEqual([['part #room'], []]);
});
