#!/usr/bin/env node
// Black-box benchmark for IRC services: plays a TS6 uplink and measures the program
// that links to it. See docs/performance.md.
import { setMaxListeners } from 'node:events';
import { loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { CHECKS } from './lib/checks.mjs';
import { Link } from './lib/link.mjs';
import { Program, round } from './lib/program.mjs';
import { relay } from './lib/relay.mjs';
import { restart } from './lib/restart.mjs';
import { automode, stall } from './lib/scale.mjs';
import { NETWORKS } from './lib/settings.mjs';
import { burst, churn, split } from './lib/state.mjs';

const SCENARIOS = {
  burst: { prepare: burst, users: [10_000, 100_000] },
  churn: { prepare: churn, users: [10_000] },
  split: { prepare: split, users: [10_000, 100_000] },
  relay: { prepare: relay, users: [2000] },
  automode: { prepare: automode, users: [100_000] },
  restart: { prepare: restart, users: [10_000, 100_000] },
  stall: { prepare: stall, users: [1_000_000] },
};

const USAGE = `usage: node uplink.mjs [options] -- COMMAND [ARG...]
  --scenario LIST  any of burst,churn,split,relay (the default), automode,stall,restart
  --users LIST     network sizes (default: burst and split 10000,100000; churn 10000; relay 2000)
  --runs N         runs of each scenario; medians are reported (default 1)
  --check KIND     showuser, whois, stats or none (default showuser)
  --bot NICK       the main service bot (default PyLink)
  --lines N        churn: live lines (default 200000)
  --channels N     relay: linked channels (default 20)
  --messages N     relay: messages in the flood (default 50000)
  --networks N     relay: networks that share the channels, at most 10 (default 2)
  --senders N      relay: how many of those networks send messages (default 1)
  --memberships N  relay: channels that each user is in (default 1)
  --bans N         relay: bans in each channel (default 0)
  --timeout S      limit on one run, at most 900 (default 120)
  --hybrid-sid     send SID with ircd-hybrid's extra field, which Anope 2.0.12 needs
  --label TEXT     copied into each result
  --trace          print the conversation, less bulk traffic, to stderr`;

function readOptions() {
  const text = (fallback) => ({ type: 'string', ...(fallback && { default: fallback }) });
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      scenario: text('burst,churn,split,relay'),
      users: text(),
      runs: text('1'),
      check: text('showuser'),
      bot: text('PyLink'),
      lines: text('200000'),
      channels: text('20'),
      messages: text('50000'),
      networks: text('2'),
      senders: text('1'),
      memberships: text('1'),
      bans: text('0'),
      timeout: text('120'),
      'hybrid-sid': { type: 'boolean' },
      label: text(),
      trace: { type: 'boolean' },
    },
  });
  const integer = (name, min, max, value = values[name]) => {
    if (/^\d+$/.test(value) && value >= min && value <= max) return Number(value);
    throw new Error(`--${name} must be a whole number from ${min} to ${max}`);
  };
  const oneOf = (table, name, value = values[name]) => {
    if (Object.hasOwn(table, value)) return value;
    throw new Error(`unknown --${name}: ${value}`);
  };
  if (positionals.length === 0) throw new Error('no command given');
  return {
    ...values,
    command: positionals,
    hybridSid: values['hybrid-sid'],
    scenarios: values.scenario.split(',').map((name) => oneOf(SCENARIOS, 'scenario', name)),
    users: values.users?.split(',').map((size) => integer('users', 100, 1_000_000, size)),
    check: oneOf(CHECKS, 'check'),
    runs: integer('runs', 1, 25),
    lines: integer('lines', 1, 2_000_000),
    channels: integer('channels', 1, 1000),
    messages: integer('messages', 1, 1_000_000),
    networks: integer('networks', 2, NETWORKS.length),
    senders: integer('senders', 1, Number(values.networks)),
    memberships: integer('memberships', 1, 20),
    bans: integer('bans', 0, 500),
    timeout: integer('timeout', 1, 900),
  };
}

/** Plays one scenario to one fresh process. Whatever happens, that process is gone afterwards. */
async function runOnce(play, options, interrupted) {
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(4 * NETWORKS.length, signal);
  const run = {
    signal,
    fail: (reason) => controller.abort(new Error(reason)),
    trace: options.trace ? console.error : undefined,
  };
  const timeout = new Error(`not done in ${options.timeout} s`);
  const timer = setTimeout(() => controller.abort(timeout), options.timeout * 1000);
  const onInterrupt = () => run.fail('interrupted');
  interrupted.addEventListener('abort', onInterrupt);

  const links = NETWORKS.slice(0, options.networks).map((settings) => new Link(settings, run));
  const [neta, netb] = links;
  const result = { status: 'error', stage: 'connect', load_average: round(loadavg()[0], 2) };
  let program;
  try {
    for (const link of links) await link.listen();
    program = new Program(options.command, run);
    const passed = await play({ program, links, neta, netb, options, result, signal });
    result.status = passed ? 'ok' : 'wrong';
    delete result.stage;
  } catch (error) {
    if (signal.reason === timeout) result.status = 'timeout';
    result.error = (signal.reason ?? error).message;
  }
  clearTimeout(timer);
  interrupted.removeEventListener('abort', onInterrupt);
  run.fail('finished');
  const outcome = structuredClone(result);
  await program?.stop();
  await Promise.all(links.map((link) => link.close()));
  if (program?.output && (outcome.status !== 'ok' || options.trace)) console.error(program.output);
  return outcome;
}

/** The median of each figure and the spread of the wall times, or else the run that failed. */
function summarise(results) {
  const summary = { ...results.at(-1), runs: results.length };
  if (summary.status !== 'ok' || results.length === 1) return summary;
  for (const key of Object.keys(results[0]).filter((k) => typeof summary[k] === 'number')) {
    const sorted = results.map((result) => result[key]).sort((x, y) => x - y);
    summary[key] = sorted[sorted.length >> 1];
    if (key.endsWith('wall_s')) summary[`${key}_range`] = [sorted[0], sorted.at(-1)];
  }
  return summary;
}

async function main(options) {
  const interrupt = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => interrupt.abort());
  process.stdout.on('error', () => interrupt.abort());
  for (const scenario of options.scenarios) {
    for (const users of options.users ?? SCENARIOS[scenario].users) {
      const play = SCENARIOS[scenario].prepare(users, options);
      const results = [];
      while (results.length < options.runs && results.every((result) => result.status === 'ok')) {
        if (interrupt.signal.aborted) process.exit(130);
        results.push(await runOnce(play, options, interrupt.signal));
      }
      const summary = summarise(results);
      console.log(JSON.stringify({ label: options.label, scenario, users, ...summary }));
      if (summary.status !== 'ok') process.exitCode = 1;
    }
  }
}

let options;
try {
  options = readOptions();
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exit(2);
}
await main(options);
