import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';

const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;

/** Starts the real `trestle` command in `cwd`. It is killed with the test. */
export function spawnCli(cwd, ...args) {
  const env = { ...process.env, TSX_TSCONFIG_PATH: inProject('tsconfig.json') };
  const child = spawn(process.execPath, ['--import', tsx, inProject('src/cli/main.ts'), ...args], { cwd, env });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      seen[name] += text;
    });
  }
  let ended = false;
  const done = once(child, 'close').then(([code]) => {
    ended = true;
    return { code, ...seen };
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await done;
  });
  async function printed(pattern) {
    while (!pattern.test(seen.stdout)) {
      if (ended) throw new Error(`It ended before ${pattern}:\n${seen.stdout}${seen.stderr}`);
      await Promise.race([once(child.stdout, 'data'), done]);
    }
  }
  return { child, done, printed };
}

export const runCli = (cwd, ...args) => spawnCli(cwd, ...args).done;
