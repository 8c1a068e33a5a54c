// The parts of the benchmark. Each plays its rounds and prints one table of docs/performance.md.
import { checkGoal, type Goal, measure, OWN, type Scenario } from './measure.ts';
import { type Contender, peers, pylink, trestle } from './peers.ts';
import { figuresOf, isOutclassed, type Measure, playRounds, type Round, ratiosOf } from './rounds.ts';
import { cell, printTable, ratioCell, shown } from './tables.ts';

/** A row of the comparison. Its goal, if it has one, is for the ratio to the best peer. */
interface Row extends Measure {
  readonly title: string;
  readonly goal?: Goal;
}

const less = (title: string, key: string, goal: number): Row => ({ title, key, goal: ['at most', goal] });
const more = (title: string, key: string, goal: number): Row => ({
  title,
  key,
  goal: ['at least', goal],
  moreIsBetter: true,
});

const COMPARISONS: readonly { scenario: Scenario; rows: Row[] }[] = [
  {
    scenario: { scenario: 'burst', users: 100_000 },
    rows: [less('Burst of 100,000 users, seconds', 'wall_s', 0.7), less('Peak memory in it, MiB', 'rss_peak_mib', 0.8)],
  },
  {
    scenario: { scenario: 'churn', users: 10_000 },
    rows: [more('Live lines a second, 10,000 users', 'lines_per_s', 2.5)],
  },
  {
    scenario: { scenario: 'split', users: 100_000, timeout: 60 },
    rows: [less('Netsplit of a third of 100,000 users, seconds', 'wall_s', 0.3)],
  },
  {
    scenario: { scenario: 'relay', users: 2000 },
    rows: [
      { title: 'Relayed messages a second, no bans', key: 'messages_per_s', moreIsBetter: true },
      { title: 'Peak memory in that relay, MiB', key: 'rss_peak_mib' },
    ],
  },
  {
    scenario: { scenario: 'relay', users: 2000, bans: 100 },
    rows: [
      more('Relayed messages a second, 100 bans a channel', 'messages_per_s', 15),
      less('Peak memory with those bans, MiB', 'rss_peak_mib', 1.5),
    ],
  },
];

const namesOf = (contenders: readonly Contender[]) => contenders.map(({ name }) => name);

function contest(
  contenders: readonly Contender[],
  scenario: Scenario,
  count: number,
  peerSitsOut: (name: string, first: Round) => boolean,
): Round[] {
  const run = (name: string) => measure(contenders.find((contender) => contender.name === name)!, scenario);
  return playRounds(namesOf(contenders), count, run, (name, first) => name !== OWN && peerSitsOut(name, first));
}

export async function comparePeers(count: number): Promise<void> {
  const contenders = [trestle(), ...(await peers())];
  const table = COMPARISONS.flatMap(({ scenario, rows }) => {
    const able = contenders.filter(({ hasRelay }) => hasRelay || scenario.scenario !== 'relay');
    const rivals = namesOf(able).filter((name) => name !== OWN);
    const rounds = contest(able, scenario, count, (name, first) => isOutclassed(first, name, rivals, rows));
    return rows.map((row) => {
      const ratios = ratiosOf(rounds, OWN, row);
      if (row.goal) checkGoal(`${row.title}, against the best peer`, ratios, row.goal);
      return [row.title, ...contenders.map(({ name }) => cell(rounds, name, row.key)), ratioCell(ratios, count)];
    });
  });
  printTable(['', ...namesOf(contenders), 'Trestle to best peer'], table, count);
}

const LARGE_RELAY = { scenario: 'relay', networks: 10, senders: 10, memberships: 4, bans: 100, timeout: 600 };

const LARGE_RELAY_ROWS = [
  ['Clones', 'clones'],
  ['Lines sent to link the channels', 'link_lines'],
  ['Time to link the channels, seconds', 'link_wall_s'],
  ['CPU time for a line while linking, µs', 'link_cpu_us_per_line'],
  ['Lines sent in the flood', 'flood_lines'],
  ['Messages a second, each to nine networks', 'messages_per_s'],
  ['CPU time for a line in the flood, µs', 'flood_cpu_us_per_line'],
  ['Delay at 200 messages a second, 99th percentile, ms', 'latency_p99_ms'],
  ['Peak memory, MiB', 'rss_peak_mib'],
];

export function largeRelay(count: number): void {
  const contenders = [trestle('trestle-large.yml'), ...pylink('pylink-large.yml')];
  const sizes = [
    { size: 'full size', users: 2000, channels: 200, messages: 50_000 },
    { size: 'a tenth', users: 200, channels: 20, messages: 5000 },
  ];
  const columns = sizes.flatMap(({ size, ...scenario }) => {
    // PyLink sits out after one round, since it would take most of the time.
    const rounds = contest(contenders, { ...LARGE_RELAY, ...scenario }, count, () => true);
    return contenders.map(({ name }) => ({ name, size, rounds }));
  });
  printTable(
    ['', ...columns.map(({ name, size }) => `${name}, ${size}`)],
    LARGE_RELAY_ROWS.map(([title, key]) => [title, ...columns.map(({ name, rounds }) => cell(rounds, name, key))]),
    count,
  );
}

/** Rounds in which the turns go to several scenarios of Trestle alone. */
const alone = (count: number, runs: Record<string, [config: string, Scenario]>) =>
  playRounds(Object.keys(runs), count, (name) => measure(trestle(runs[name][0]), runs[name][1]));

export function scale(count: number): void {
  const bursts = alone(count, {
    small: ['trestle.yml', { scenario: 'burst', users: 100_000 }],
    large: ['trestle.yml', { scenario: 'burst', users: 1_000_000 }],
  });
  const others = alone(count, {
    stall: ['trestle.yml', { scenario: 'stall', users: 1_000_000 }],
    link: ['trestle.yml', { scenario: 'relay', users: 20_000 }],
    automode: ['trestle-automode.yml', { scenario: 'automode', users: 100_000 }],
  });
  const growth = (title: string, key: string) => {
    const ratios = ratiosOf(bursts, 'large', { key });
    checkGoal(`${title}, against 100,000 users`, ratios, ['at most', 12]);
    return [title, cell(bursts, 'large', key), ratioCell(ratios, count)];
  };
  printTable(
    ['', OWN, 'Ratio to 100,000 users'],
    [
      growth('Burst of 1,000,000 users, seconds', 'wall_s'),
      growth('Peak memory in it, MiB', 'rss_peak_mib'),
      [
        "Another network's longest wait during that burst and a netsplit, seconds",
        cell(others, 'stall', 'longest_wait_s'),
        '',
      ],
      ['Linking channels with 20,000 users a side, seconds', cell(others, 'link', 'link_wall_s'), ''],
      ['Burst of 100,000 users into 10,000 Automode entries, seconds', cell(others, 'automode', 'wall_s'), ''],
    ],
    count,
  );
}

export function restart(count: number): void {
  const longestPauses = [
    { users: 10_000, seconds: 2 },
    { users: 100_000, seconds: 5 },
  ];
  const rows = longestPauses.map(({ users, seconds }) => {
    const rounds = alone(count, { [OWN]: ['trestle-restart.yml', { scenario: 'restart', users }] });
    checkGoal(`The pause with ${shown(users)} users`, figuresOf(rounds, OWN, 'pause_s'), ['at most', seconds]);
    const keys = ['pause_s', 'holder_rss_mib', 'holder_peak_mib', 'holder_cpu_s', 'worker_cpu_s'];
    return [shown(users), ...keys.map((key) => cell(rounds, OWN, key))];
  });
  printTable(
    ['Users', 'Pause, seconds', 'Holder, MiB', 'Its peak, MiB', "Holder's CPU, seconds", "Worker's CPU, seconds"],
    rows,
    count,
  );
}
