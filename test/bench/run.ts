// Measures Trestle beside its peers, and prints the tables of docs/performance.md.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { type Contender, peers, trestle } from './peers.ts';

const { values } = parseArgs({ options: { runs: { type: 'string', default: '3' }, only: { type: 'string' } } });
if (values.only && !['peers', 'scale', 'restart'].includes(values.only))
  throw new Error('--only takes peers, scale or restart');

const NOBODY = 65534;
let missed = false;

function measure({ name, options, command, env }: Contender, scenario: string, users: number) {
  console.error(`${name}: ${scenario}, ${users} users`);
  const hub = ['--max-old-space-size=8000', fileURLToPath(new URL('uplink.mjs', import.meta.url))];
  const args = [
    ...hub,
    '--runs',
    values.runs,
    '--scenario',
    scenario,
    '--users',
    String(users),
    ...options,
    '--',
    ...command,
  ];
  // The peers refuse to run as root.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const { stdout } = spawnSync(process.execPath, args, {
    ...user,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
  });
  console.error(`  ${stdout.trim()}`);
  return stdout ? JSON.parse(stdout) : { status: 'error' };
}

const figure = (result, key: string): number | undefined => (result?.status === 'ok' ? result[key] : undefined);
const shown = (value: number) => value.toLocaleString('en', { maximumSignificantDigits: 3 });
const cell = (result, key: string) => (!result ? 'none' : result.status === 'ok' ? shown(result[key]) : result.status);
const printRow = (cells: string[]) => console.log(`| ${cells.join(' | ')} |`);

function printTable(head: string[], rows: string[][]): void {
  console.log();
  for (const cells of [head, head.map(() => '---'), ...rows]) printRow(cells);
}

function verdict(ratio: number, bound: 'at most' | 'at least', goal: number): string[] {
  const met = bound === 'at most' ? ratio <= goal : ratio >= goal;
  missed ||= !met;
  return [Number.isFinite(ratio) ? shown(ratio) : 'none', `${bound} ${goal}${met ? '' : ': missed'}`];
}

const COMPARISONS = [
  ['Burst of 100,000 users, seconds', 'burst', 100_000, 'wall_s', 'at most', 0.8],
  ['Peak memory in it, MiB', 'burst', 100_000, 'rss_peak_mib', 'at most', 1],
  ['Live lines a second, 10,000 users', 'churn', 10_000, 'lines_per_s', 'at least', 3],
  ['Split of a third of 100,000, seconds', 'split', 100_000, 'wall_s', 'at most', 0.5],
  ['Relayed messages a second', 'relay', 2000, 'messages_per_s', 'at least', 10],
] as const;

const results = new Map();

function resultOf(contender: Contender, scenario: string, users: number) {
  if (scenario === 'relay' && !contender.hasRelay) return undefined;
  const key = `${contender.name} ${scenario} ${users}`;
  if (!results.has(key)) results.set(key, measure(contender, scenario, users));
  return results.get(key);
}

async function compare(): Promise<void> {
  const contenders = [trestle(), ...(await peers())];
  const rows = COMPARISONS.map(([title, scenario, users, key, bound, goal]) => {
    const all = contenders.map((contender) => resultOf(contender, scenario, users));
    const [own = Number.NaN, ...others] = all.map((result) => figure(result, key));
    const known = others.filter((value) => value !== undefined);
    const best = bound === 'at most' ? Math.min(...known) : Math.max(...known);
    missed ||= Number.isNaN(own);
    return [
      title,
      ...all.map((result) => cell(result, key)),
      ...(known.length > 0 ? verdict(own / best, bound, goal) : ['none', 'no peer']),
    ];
  });
  printTable(['', ...contenders.map(({ name }) => name), 'Ratio to best peer', 'Goal'], rows);
}

function scale(): void {
  const [small, large] = [100_000, 1_000_000].map((users) => resultOf(trestle(), 'burst', users));
  const growth = (key: string) =>
    verdict((figure(large, key) ?? Number.NaN) / small[key], 'at most', 12).join(' times that at 100,000; goal: ');
  const link = resultOf(trestle(), 'relay', 20_000);
  const automode = resultOf(trestle('trestle-automode.yml'), 'automode', 100_000);
  const stall = resultOf(trestle(), 'stall', 1_000_000);
  missed ||= [link, automode, stall].some(({ status }) => status !== 'ok');
  printTable(
    ['', 'Trestle', ''],
    [
      ['Burst of 1,000,000 users, seconds', cell(large, 'wall_s'), growth('wall_s')],
      ['Peak memory in it, MiB', cell(large, 'rss_peak_mib'), growth('rss_peak_mib')],
      ["Another network's longest wait during that burst and a split, seconds", cell(stall, 'longest_wait_s'), ''],
      ['Linking 20,000 users a side, seconds', cell(link, 'link_wall_s'), ''],
      ['Burst of 100,000 users into 10,000 Automode entries, seconds', cell(automode, 'wall_s'), ''],
    ],
  );
}

function restart(): void {
  const goals = [
    [10_000, 2],
    [100_000, 5],
  ];
  const rows = goals.map(([users, seconds]) => {
    const result = measure(trestle('trestle-restart.yml'), 'restart', users);
    missed ||= !((figure(result, 'pause_s') ?? Infinity) < seconds);
    const keys = ['pause_s', 'holder_rss_mib', 'holder_peak_mib', 'holder_cpu_s', 'worker_cpu_s'];
    return [shown(users), ...keys.map((key) => cell(result, key))];
  });
  printTable(
    ['Users', 'Pause, seconds', 'Holder, MiB', 'Its peak, MiB', "Holder's CPU, seconds", "Worker's CPU, seconds"],
    rows,
  );
}

for (const [name, part] of Object.entries({ peers: compare, scale, restart })) {
  if (name === (values.only ?? name)) await part();
}
console.log(
  `\nMedians of ${values.runs}; Node.js ${process.versions.node}; ${cpus().length} cores of ${cpus()[0]?.model}.`,
);
process.exitCode = missed ? 1 : 0;
