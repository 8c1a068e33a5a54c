// Scenarios for Trestle alone: long access lists, and one network's burst as another network feels it.
import { setTimeout as sleep } from 'node:timers/promises';
import { round } from './program.mjs';
import { NETA, NETB } from './settings.mjs';
import { largeNetwork, relayNetwork, toWire } from './traffic.mjs';

const ENTRIES_IN_LARGEST = 5000;
const OTHER_LISTS = 50;
const ENTRIES_IN_OTHERS = 100;
const PING_INTERVAL_MS = 20;

/** Entry `i` of a list, and the member whom it matches, if any. Four in five name one user; the rest are ranges. */
function entry(i, members) {
  const user = members[i];
  if (i % 10 === 8) return { mask: `*!*@*.isp${i}.example` };
  if (i % 10 === 9) return { mask: `*!*@2001:db8:${i.toString(16)}::/48` };
  if (!user) return { mask: `*!*@absent${i}.example` };
  return { mask: user.account === '*' ? `*!*@${user.host}` : `$account:${user.account}`, user };
}

/** A burst into channels that hold 10,000 entries in all, timed to its PONG. Each match must have been voiced. */
export function automode(users) {
  const net = largeNetwork(NETA, users);
  const commands = [];
  const due = [];
  for (const [index, { name, members }] of net.channels.slice(0, OTHER_LISTS + 1).entries()) {
    const plain = [...members].filter(([, prefix]) => prefix === '').map(([user]) => user);
    for (let i = 0; i < (index === 0 ? ENTRIES_IN_LARGEST : ENTRIES_IN_OTHERS); i++) {
      const { mask, user } = entry(i, plain);
      commands.push(`setacc ${name} ${mask} v`);
      if (user) due.push(`${name} ${user.uid}`);
    }
  }
  const operLine = net.euid(net.oper);
  const wire = toWire(net.burst().filter((line) => line !== operLine));

  return async ({ program, neta, result }) => {
    await neta.until(() => neta.registered);
    await neta.burst(toWire([operLine]));
    const bot = await neta.findClient('ModeBot', 10_000);
    result.stage = 'setacc';
    neta.write(toWire(commands.map((command) => `:${net.oper.uid} PRIVMSG ${bot} :${command}`)));
    let confirmed = 0;
    neta.on('message', ({ params }) => params.at(-1)?.startsWith('Done') && confirmed++);
    await neta.until(() => confirmed === commands.length);
    await program.idle();

    result.stage = 'burst';
    const voiced = [];
    neta.on('message', ({ command, params }) => {
      if (command === 'TMODE') voiced.push(...params.slice(3).map((uid) => `${params[1]} ${uid}`));
    });
    const { seconds, cpu } = await program.measure(() => {
      neta.write(wire);
      return neta.ping();
    });
    await program.idle();
    Object.assign(result, { entries: commands.length, voiced: voiced.length, wall_s: round(seconds, 4), cpu_s: cpu });
    return voiced.sort().join() === due.sort().join();
  };
}

/** The longest that netb waits for a PONG while neta bursts and then splits. */
export function stall(users) {
  const net = largeNetwork(NETA, users);
  const wire = toWire(net.burst());
  const split = net.split();
  const quiet = toWire(relayNetwork(NETB, 100, 1).burst());

  return async ({ neta, netb, result, signal }) => {
    await Promise.all([neta.until(() => neta.registered), netb.until(() => netb.registered)]);
    await netb.burst(quiet);
    let busy = true;
    const work = async () => {
      await neta.burst(wire);
      neta.send(split);
      await neta.ping();
      busy = false;
    };
    const waits = [];
    const probe = async () => {
      while (busy) {
        const sent = performance.now();
        waits.push((await netb.ping()) - sent);
        await sleep(PING_INTERVAL_MS, null, { signal });
      }
    };
    await Promise.all([work(), probe()]);
    Object.assign(result, { pings: waits.length, longest_wait_s: round(Math.max(...waits) / 1000) });
    return waits.length > 0;
  };
}
