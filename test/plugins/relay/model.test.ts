import { expect, it } from 'vitest';
import { playSeed } from './model/world.ts';

/** MODEL_SEEDS=1-10000 plays more, and MODEL_SEEDS=7 one. */
const [first, last = first] = (process.env.MODEL_SEEDS ?? '1-100').split('-').map(Number);
const count = last - first + 1;

it(`converges on simulated networks, for the seeds ${first} to ${last}`, {
  timeout: 60_000 + count * 1000,
}, async () => {
  const total = { lines: 0, messages: 0 };
  for (let seed = first; seed <= last; seed++) {
    const { lines, messages } = await playSeed(seed);
    total.lines += lines;
    total.messages += messages;
  }
  if (process.env.MODEL_SEEDS)
    process.stdout.write(`${count} seeds: ${total.lines} lines, ${total.messages} relayed messages\n`);
  expect(total.lines).toBeGreaterThan(count * 100);
  expect(total.messages).toBeGreaterThanOrEqual(count - 1);
});
