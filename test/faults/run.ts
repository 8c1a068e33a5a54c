// The long runs of docs/reliability.md, against the build:
//   npm run faults -- soak [SECONDS] | kill [ROUNDS] | fuzz [LINES [SEED [MODULE...]]] | parsers [INPUTS [SEED]]
import { fuzzLink } from './fuzz/links.ts';
import { fuzzParser, PARSERS } from './fuzz/parsers.ts';
import { RECORDINGS } from './fuzz/recordings.ts';
import { killRounds } from './kill.ts';
import { soak } from './soak.ts';
import { BUILT } from './support/daemon.ts';

const MAX_FAILURES = 10;

const rounded = (_key, value) => (typeof value === 'number' ? Number(value.toFixed(1)) : value);
const print = (figures) => process.stdout.write(`${JSON.stringify(figures, rounded)}\n`);

/** Plays one seed after another on each module's recordings in turn, until it has had `lines`. */
async function fuzz(lines = 1_000_000, firstSeed = 1, ...modules) {
  for (const module of modules.length > 0 ? modules : new Set(RECORDINGS.map(({ block }) => block.protocol))) {
    const recordings = RECORDINGS.filter(({ block }) => block.protocol === module);
    const totals = { seeds: 0, failed: 0, lines: 0, mutated: 0, linesSent: 0 };
    for (let seed = Number(firstSeed); totals.lines < Number(lines) && totals.failed < MAX_FAILURES; seed++) {
      totals.seeds++;
      try {
        const played = await fuzzLink(recordings[seed % recordings.length], seed);
        for (const key of ['lines', 'mutated', 'linesSent']) totals[key] += played[key];
      } catch (error) {
        totals.failed++;
        process.stderr.write(`${error.message}\n`);
        process.exitCode = 1;
      }
    }
    print({ module, ...totals });
  }
}

async function parsers(inputs = 20_000, seed = 1) {
  for (const name of PARSERS) print({ name, ...(await fuzzParser(name, Number(inputs), Number(seed))) });
}

const RUNS = {
  fuzz,
  parsers,
  soak: async (seconds = 600) => print(await soak(Number(seconds), { program: BUILT, onSample: print })),
  kill: async (rounds = 200) => print(await killRounds(Number(rounds), { program: BUILT })),
};

const [name, ...args] = process.argv.slice(2);
if (!Object.hasOwn(RUNS, name)) throw new Error(`Name one of: ${Object.keys(RUNS).join(', ')}`);
await RUNS[name](...args);
