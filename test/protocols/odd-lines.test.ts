import { expect, it } from 'vitest';
import { afterBurst, LINKS, uplinkLines } from './support.ts';

it.each(Object.keys(LINKS))('%s: no line that is cut short throws, or costs the link', async (capture) => {
  const { irc, say, errors } = await afterBurst(capture);
  const lines = uplinkLines(capture, 'collision').slice(uplinkLines(capture, 'burst').length);
  for (const words of lines.map((line) => line.split(' ')))
    await say(...words.map((_, last) => words.slice(0, last + 1).join(' ')));
  expect([irc.connected, errors()]).toEqual([true, []]);
});
