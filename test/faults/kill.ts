import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from './support/eventually.ts';
import { Site } from './support/site.ts';
import { storedText } from './support/stored.ts';

const IN_FLIGHT = 4;
const LONGEST_ROUND_MS = 250;
/** Some kills come while the daemon starts, opens its database, and recovers from the kill before. */
const EARLY_KILL_ODDS = 0.25;

/** The command that makes or undoes a change. Each change has a name of its own. */
function commandFor(name, adding) {
  if (name.startsWith('relay')) return ['Trestle', `${adding ? 'create' : 'destroy'} n1#${name}`];
  const place = `#list${name.at(-2)}`;
  return ['ModeBot', adding ? `setacc ${place} *!*@${name} v` : `delacc ${place} *!*@${name}`];
}

/** Kills the daemon with SIGKILL while it writes, `rounds` times, and compares the database with its answers. */
export async function killRounds(rounds, options) {
  const site = await Site.open(2);
  const { random, hubs } = site;
  const [hub] = hubs;
  const present = new Set();
  const removed = new Set();
  const refusals = [];
  const totals = { rounds, confirmed: 0, killsAtStart: 0, savedButUnanswered: 0 };
  let pending = [];
  let serial = 0;

  function write() {
    const victim = random.chance(0.4) && random.pick([...present]);
    const name = victim || `${random.chance(0.2) ? 'relay' : 'host'}${++serial}x`;
    present.delete(name);
    pending.push({ name, adding: !victim });
    hub.tell(...commandFor(name, !victim));
  }

  hub.on('reply', (reply) => {
    const { name, adding } = pending.shift();
    if (!reply.startsWith('Done')) refusals.push(reply);
    (adding ? present : removed).add(name);
    totals.confirmed++;
    write();
  });

  try {
    let startMs = 0;
    for (let round = 0; round < rounds; round++) {
      if (random.chance(EARLY_KILL_ODDS) && round > 0) {
        site.spawn(options);
        await sleep(startMs / 2 + random.below(startMs / 2));
        await site.daemon.kill();
        totals.killsAtStart++;
      }
      const began = Date.now();
      const daemon = await site.start(options);
      startMs = Date.now() - began;
      const before = totals.confirmed;
      for (let i = 0; i < IN_FLIGHT; i++) write();
      await daemon.during(eventually(() => assert(totals.confirmed > before, 'nothing is confirmed')));
      await sleep(random.below(LONGEST_ROUND_MS));
      await daemon.kill();
      await eventually(() => assert(!hub.socket));
      assert.deepEqual([...refusals, ...daemon.errors], []);

      const stored = new Set(storedText(site.folder).match(/(relay|host)\d+x/g));
      assert.deepEqual(
        [...present].filter((name) => !stored.has(name)),
        [],
        'confirmed changes are lost',
      );
      assert.deepEqual(
        [...removed].filter((name) => stored.has(name)),
        [],
        'confirmed removals are undone',
      );
      for (const { name, adding } of pending) {
        (stored.has(name) ? present : removed).add(name);
        if (stored.has(name) === adding) totals.savedButUnanswered++;
      }
      pending = [];
    }
    return totals;
  } finally {
    await site.close();
  }
}
