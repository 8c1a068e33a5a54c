// With a folder: replays its captures, whole and in pieces. With a file: replays one recording and prints the state.
// A second argument is the file of the protocol module to use.
import { readFileSync, statSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import { messageOf } from '../src/errors.ts';
import { loadDefinition } from '../src/host/modules.ts';
import type { ProtocolDefinition } from '../src/network/protocol.ts';
import { type ReplayOptions, replayCaptures, replayLink } from '../src/testing/replay/index.ts';

const LARGEST_PIECE = 700;

function seededSizes(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48271) % 0x7fffffff;
    return 1 + (state % LARGEST_PIECE);
  };
}

async function checkFolder(folder: string, options: ReplayOptions): Promise<boolean> {
  const ways = { whole: undefined, 'byte by byte': () => 1, 'cut at random': seededSizes(1) };
  let passed = true;
  for (const [way, chunkSize] of Object.entries(ways)) {
    for (const { name, checkpoints, differences } of await replayCaptures(folder, { ...options, chunkSize })) {
      console.log(`${differences.length === 0 ? 'ok  ' : 'FAIL'} ${name}, ${way}: ${checkpoints} checkpoints`);
      for (const difference of differences) console.log(`       ${difference}`);
      passed &&= differences.length === 0;
    }
    if (!passed) break;
  }
  return passed;
}

async function showRecording(file: string, options: ReplayOptions): Promise<boolean> {
  const { state, log, ended } = await replayLink(readFileSync(file), options);
  for (const { line, level, message } of log) console.error(`line ${line}, ${level}: ${message}`);
  if (ended) console.error(`The link ended: ${ended}`);
  console.log(JSON.stringify(state, undefined, 2));
  return log.every(({ level }) => level !== 'error');
}

async function loadProtocol(file: string): Promise<ProtocolDefinition> {
  if (!statSync(file).isFile()) throw new Error(`${file} is a folder. Name the module's index file.`);
  const { dir, name } = parse(file);
  return loadDefinition<ProtocolDefinition>('protocol', name, [dir], []);
}

// npm runs a script in the package's folder, and names the caller's in INIT_CWD.
const [path = 'test/fixtures/captures', moduleFile] = process.argv
  .slice(2)
  .map((given) => resolve(process.env.INIT_CWD ?? '', given));
try {
  const options = moduleFile ? { protocol: await loadProtocol(moduleFile) } : {};
  const replay = statSync(path).isFile() ? showRecording : checkFolder;
  process.exitCode = (await replay(path, options)) ? 0 : 1;
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
