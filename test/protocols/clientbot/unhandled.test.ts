import { expect, it } from 'vitest';
import { scriptedServer } from '../../support/scripted-server.ts';

it('hands plugins the answer to a raw line, and no line that the module reads', async () => {
  const { irc, say, hooks } = await scriptedServer();
  hooks.length = 0;
  irc.proto.raw('TIME');
  await say(':irc.test 391 Trestle irc.test :Noon', ':irc.test PONG irc.test :x', ':Trestle!t@bot.example JOIN #c');
  expect(hooks.filter(({ command }) => command === 'UNHANDLED').map(({ args }) => args.params)).toEqual([
    ['Trestle', 'irc.test', 'Noon'],
  ]);
});
