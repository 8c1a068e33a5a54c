// With a folder: replays its captures, whole and in pieces. With a file: replays one recording and prints the state.
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf } from '../src/errors.ts';
import { replayCaptures, replayLink } from '../src/testing/replay/index.ts';

const LARGEST_PIECE = 700;

function seededSizes(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48271) % 0x7fffffff;
    return 1 + (state % LARGEST_PIECE);
  };
}

async function checkFolder(folder: string): Promise<boolean> {
  const ways = { whole: undefined, 'byte by byte': () => 1, 'cut at random': seededSizes(1) };
  let passed = true;
  for (const [way, chunkSize] of Object.entries(ways)) {
    for (const { name, checkpoints, differences } of await replayCaptures(folder, { chunkSize })) {
      console.log(`${differences.length === 0 ? 'ok  ' : 'FAIL'} ${name}, ${way}: ${checkpoints} checkpoints`);
      for (const difference of differences) console.log(`       ${difference}`);
      passed &&= differences.length === 0;
    }
    if (!passed) break;
  }
  return passed;
}

async function showRecording(file: string): Promise<boolean> {
  const { state, log, ended } = await replayLink(readFileSync(file));
  for (const { line, level, message } of log) console.error(`line ${line}, ${level}: ${message}`);
  if (ended) console.error(`The link ended: ${ended}`);
  console.log(JSON.stringify(state, undefined, 2));
  return log.every(({ level }) => level !== 'error');
}

// npm runs a script in the package's folder, and names the caller's in INIT_CWD.
const given = process.argv[2];
const path = given ? resolve(process.env.INIT_CWD ?? '', given) : 'test/fixtures/captures';
try {
  process.exitCode = (await (statSync(path).isFile() ? showRecording(path) : checkFolder(path))) ? 0 : 1;
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
