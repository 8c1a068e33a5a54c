import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { RELAYED, Site } from './support/site.ts';

const USERS = 100;
const MAX_LIST_ENTRIES = 30;
const TICK_MS = 20;
const ACTIONS_A_TICK = 5;
const SAMPLES = 20;

const localsOf = ({ net }) => [...net.users.values()].filter(({ ours, oper }) => ours && !oper);

/** One thing that users do. Names never repeat, so whatever is kept by name shows as growth. */
function churn(hub) {
  const { net, random, calm, rough } = hub;
  const fresh = () => (++net.serial).toString(36);
  const locals = localsOf(hub);
  const user = random.pick(locals);
  const turnOver = () => (locals.length < USERS ? hub.arrive([random.pick(RELAYED), `#own${fresh()}`]) : rough.quit());
  const rename = () => {
    Object.assign(user, { nick: `r${fresh()}`, ts: net.now() });
    net.send(`:${user.uid} NICK ${user.nick} ${user.ts}`);
  };
  const ban = () => {
    const channel = net.channel(random.pick(RELAYED));
    // While the link is down, a channel that only clones were in is gone.
    if (!channel) return;
    const adding = channel.lists.length < MAX_LIST_ENTRIES;
    const { letter, mask } = adding ? { letter: 'b', mask: `*!*@${fresh()}.${net.name}` } : channel.lists[0];
    net.setMode(channel, adding, letter, mask);
    net.send(`:${user.uid} FMODE ${channel.name} ${channel.ts} ${adding ? '+' : '-'}${letter} ${mask}`);
  };
  const command = () => hub.tell('Trestle', random.pick(['help', 'linked', 'status', `no${fresh()}`]), user);
  const { join, say, away, host, topic, mode } = calm;
  const { part, kick } = rough;
  random.pick([
    turnOver,
    turnOver,
    turnOver,
    rename,
    ban,
    command,
    join,
    say,
    say,
    away,
    host,
    topic,
    mode,
    part,
    kick,
  ])();
}

/** Churns three relayed networks, with a reconnect between any two samples. Resolves to the samples. */
export async function soak(seconds, options) {
  const site = await Site.open(3);
  try {
    const daemon = await site.startRelay(USERS, options);
    const samples = [];
    const start = Date.now();
    let actions = 0;
    for (let sample = 1; sample <= SAMPLES; sample++) {
      site.random.pick(site.hubs).drop();
      while (Date.now() < start + (seconds * 1000 * sample) / SAMPLES) {
        for (const hub of site.hubs) {
          for (let i = 0; i < ACTIONS_A_TICK; i++, actions++) churn(hub);
          hub.flush();
          hub.net.heard.length = 0;
        }
        await sleep(TICK_MS);
      }
      samples.push({ seconds: Math.round((Date.now() - start) / 1000), actions, ...(await daemon.measure()) });
      options.onSample(samples.at(-1));
    }
    await site.converged();
    // The first quarter is for the compiler and for what Relay remembers of the last minutes.
    const held = samples.slice(SAMPLES / 4).map(({ heldMiB }) => heldMiB);
    const growth = Math.min(...held.slice(-3)) - Math.min(...held.slice(0, 3));
    assert(growth < 2, `memory grew by ${growth.toFixed(1)} MiB`);
    return { actions, growthMiB: growth };
  } finally {
    await site.close();
  }
}
