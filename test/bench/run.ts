// Measures Trestle beside its peers, and prints the tables of docs/performance.md. Progress goes to stderr.
import { parseArgs } from 'node:util';
import { faults } from './measure.ts';
import { comparePeers, largeRelay, restart, scale } from './parts.ts';

const PARTS = {
  peers: { play: comparePeers, rounds: 5 },
  relay: { play: largeRelay, rounds: 3 },
  scale: { play: scale, rounds: 3 },
  restart: { play: restart, rounds: 3 },
};

const { only, runs } = parseArgs({ options: { runs: { type: 'string' }, only: { type: 'string' } } }).values;
if (only !== undefined && !Object.hasOwn(PARTS, only))
  throw new Error(`--only takes one of ${Object.keys(PARTS).join(', ')}`);
if (runs !== undefined && !/^[1-9]\d*$/.test(runs)) throw new Error('--runs takes a number of rounds, from 1 up');

for (const [name, { play, rounds }] of Object.entries(PARTS)) {
  if (name === (only ?? name)) await play(Number(runs ?? rounds));
}
for (const fault of faults) console.error(`MISSED ${fault}`);
process.exitCode = faults.length > 0 ? 1 : 0;
