// Installs the package outside the checkout, as an operator would, and uses it there.
// Usage: tsx scripts/try-package.ts [tarball] [git]. The default is the tarball; git installs the last commit.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { docExamples } from './doc-examples.ts';

const STEP_TIMEOUT_MS = 20 * 60_000;
const root = fileURLToPath(new URL('..', import.meta.url));
const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
// Where SQLite must be compiled, optimising it takes minutes that this test has no use for.
const env = { CFLAGS: '-O0', CXXFLAGS: '-O0', ...process.env };

/** A dialect, which the daemon loads from protocol_dirs. */
const MINE = `import { defineDialect, inspircd } from 'trestle-irc/dialects';
export default defineDialect(inspircd, { name: 'mine', create: () => ({ outgoing: { knock: undefined } }) });`;

function run(cwd: string, command: string, ...args: string[]): void {
  console.log(`\n$ ${[command, ...args].join(' ')}`);
  execFileSync(command, args, { cwd, env, stdio: 'inherit', timeout: STEP_TIMEOUT_MS });
}

function fill(folder: string, files: Record<string, string | undefined>): string {
  mkdirSync(folder);
  for (const [name, text = ''] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

/** Each returns what to hand to `npm install`. */
const SOURCES: Record<string, (scratch: string) => string> = {
  tarball(scratch) {
    run(root, 'npm', 'pack', '--loglevel=warn', '--pack-destination', scratch);
    return join(scratch, readdirSync(scratch)[0] ?? '');
  },
  git: () => `git+${pathToFileURL(root).href.replace(/\/$/, '')}`,
};

function tryOut(scratch: string, source: string): void {
  const examples = docExamples();
  const compilerOptions = {
    ...{ target: 'es2023', module: 'nodenext', types: ['node'] },
    ...{ strict: true, noEmit: true, allowImportingTsExtensions: true },
  };
  const project = fill(join(scratch, 'project'), {
    ...examples,
    'package.json': JSON.stringify({ private: true, type: 'module' }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  cpSync(join(root, 'test/types/api.ts'), join(project, 'api.ts'));
  cpSync(join(root, 'test/package/run-daemon.mjs'), join(project, 'run-daemon.mjs'));
  cpSync(join(root, 'test/package/upgrade.mjs'), join(project, 'upgrade.mjs'));
  const tools = ['typescript', '@types/node', 'tsx'].map((name) => `${name}@${devDependencies[name]}`);
  run(project, 'npm', 'install', '--no-audit', '--no-fund', source, ...tools);

  // Without skipLibCheck, so that a declaration which needs one of our devDependencies fails.
  run(project, 'node_modules/.bin/tsc');
  run(project, 'node_modules/.bin/tsx', 'greeter.test.ts');
  run(project, 'node_modules/.bin/tsx', 'pins.test.ts');
  run(project, 'node_modules/.bin/tsx', 'greeter.live.ts');
  run(
    project,
    'node',
    'run-daemon.mjs',
    fill(join(scratch, 'plugins'), { 'greeter.ts': examples['greeter.ts'], 'mine.ts': MINE }),
  );
  run(project, 'node_modules/.bin/trestle', 'demo', '--check');
  run(project, 'node', 'upgrade.mjs');
}

const names = process.argv.slice(2);
for (const name of names.length > 0 ? names : ['tarball']) {
  const source = SOURCES[name];
  if (!source) throw new Error(`${name} is none of ${Object.keys(SOURCES).join(', ')}`);
  const scratch = mkdtempSync(join(tmpdir(), 'trestle-package-'));
  try {
    tryOut(scratch, source(scratch));
  } catch (error) {
    console.error(`The installation is kept in ${scratch}`);
    throw error;
  }
  rmSync(scratch, { recursive: true });
  console.log(`\nThe package works when installed from ${name}.`);
}
