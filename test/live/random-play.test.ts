import { describe, it } from 'vitest';
import { Game } from './random-play/game.ts';
import { describeLive } from './support/live.ts';

// docs/convergence-tests.md describes this test and its variables.
const { RANDOM_SEEDS, RANDOM_IRCDS = 'inspircd3,unrealircd,solanum', RANDOM_TRACE } = process.env;

/** Reads a list such as `1-10,15`. */
const seedsIn = (text) =>
  text.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });

function play(seeds, kinds) {
  it.concurrent.for(seeds)('converges with seed %i', { timeout: 600_000 }, async (seed, { expect }) => {
    const totals = await Game.play(seed, kinds, { keepTrace: Boolean(RANDOM_TRACE) });
    if (RANDOM_SEEDS) process.stdout.write(`Seed ${seed}: ${JSON.stringify(totals)}\n`);
    expect(totals.lines).toBeGreaterThan(500);
    // Many messages are excused, but a seed that excuses them all has proved nothing about them.
    expect(totals.messages).toBeGreaterThan(0);
  });
}

if (RANDOM_SEEDS) describe(RANDOM_IRCDS, () => play(seedsIn(RANDOM_SEEDS), RANDOM_IRCDS.split(',')));
else
  describeLive('inspircd3', () => describeLive('hybrid', () => play([1, 2, 3], ['inspircd3', 'hybrid', 'inspircd3'])));
