// Runs the hub against one program, and keeps a list of what went wrong.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Contender } from './peers.ts';
import type { Result, Spread } from './rounds.ts';
import { shown } from './tables.ts';

const NOBODY = 65534;
const HUB = ['--max-old-space-size=8000', fileURLToPath(new URL('uplink.mjs', import.meta.url))];

export const OWN = 'Trestle';

/** The options of `uplink.mjs` for one run, by name. */
export type Scenario = { readonly scenario: string; readonly users: number } & Record<string, string | number>;

export type Goal = readonly ['at most' | 'at least', number];

/** Failed runs and missed goals. Any of them makes the benchmark exit with status 1. */
export const faults: string[] = [];

export function measure({ name, options, command, env }: Contender, scenario: Scenario): Result {
  const label = `${name}: ${scenario.scenario}, ${scenario.users} users`;
  console.error(label);
  const flags = Object.entries(scenario).flatMap(([flag, value]) => [`--${flag}`, String(value)]);
  // The peers refuse to run as root.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const { stdout, error } = spawnSync(process.execPath, [...HUB, ...flags, ...options, '--', ...command], {
    ...user,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
  });
  if (error) throw error;
  console.error(`  ${stdout.trim()}`);
  const result = stdout ? JSON.parse(stdout) : { status: 'error' };
  // PyLink leaves bans to the IRCds, but Trestle's figure counts only if it applied them.
  if (name === OWN && result.judges_bans === false) result.status = 'wrong';
  if (result.status !== 'ok' && (name === OWN || result.status !== 'timeout'))
    faults.push(`${label}: ${result.error ?? result.status}`);
  return result;
}

export function checkGoal(title: string, figures: Spread | undefined, [bound, goal]: Goal): void {
  if (!figures) console.error(`NOT CHECKED ${title}: no round gave a figure.`);
  else if (bound === 'at most' ? figures.median > goal : figures.median < goal)
    faults.push(`${title}: ${shown(figures.median)}, where the goal is ${bound} ${goal}`);
}
