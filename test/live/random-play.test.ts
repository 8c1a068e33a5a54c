import { describe, it } from 'vitest';
import { Game } from './random-play/game.ts';

// docs/reliability.md describes this test and its variables.
const { RANDOM_SEEDS, RANDOM_IRCDS = 'inspircd3,unrealircd,solanum', RANDOM_TRACE } = process.env;

const seeds = (RANDOM_SEEDS?.split(',') ?? []).flatMap((range) => {
  const [first, last = first] = range.split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
});

describe.skipIf(!RANDOM_SEEDS)(`random play on ${RANDOM_IRCDS}`, () => {
  it.concurrent.for(seeds)('converges with seed %i', { timeout: 300_000 }, async (seed, { expect }) => {
    const totals = await Game.play(seed, RANDOM_IRCDS.split(','), {
      hasServices: seed % 5 === 0,
      keepTrace: Boolean(RANDOM_TRACE),
    });
    process.stdout.write(`Seed ${seed}: ${JSON.stringify(totals)}\n`);
    expect(totals.lines).toBeGreaterThan(300);
  });
});
