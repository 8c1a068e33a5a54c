import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from './support/eventually.ts';
import { RELAYED, Site } from './support/site.ts';

const USERS = 40;
/** For compiled code and caches. */
const SLACK_MIB = 4;

/** Something changes on every network, which the others must learn of. */
function changeEverywhere({ hubs }) {
  for (const hub of hubs) {
    hub.rough.quit();
    hub.arrive(RELAYED);
    hub.calm.topic();
    hub.calm.mode();
    hub.flush();
  }
}

describe('a daemon with two relayed networks', { timeout: 180_000 }, () => {
  let site;
  let home;
  let leaf;
  beforeAll(async () => {
    site = await Site.open(2);
    [home, leaf] = site.hubs;
    await site.startRelay(USERS);
  });
  afterAll(() => site.close());

  /** Runs `faults`, after which Relay must converge, and the process hold what it held before. */
  async function recoversFrom(faults) {
    const before = await site.daemon.measure();
    await faults();
    await site.converged();
    await eventually(async () => {
      const after = await site.daemon.measure();
      expect(after).toMatchObject({ sockets: 2, queuedBytes: 0 });
      expect(after.timers).toBeLessThanOrEqual(before.timers);
      expect(after.heldMiB).toBeLessThan(before.heldMiB + SLACK_MIB);
    });
  }

  /** A rehash spares the wait for autoconnect. */
  async function reconnect(hub) {
    const { links } = hub;
    hub.drop();
    await eventually(async () => expect((await site.daemon.measure()).sockets < 2 || hub.links > links).toBe(true));
    site.daemon.child.kill('SIGHUP');
    await eventually(() => expect(hub.links).toBeGreaterThan(links));
  }

  it('recovers from an uplink that dies at any point of its burst', () =>
    recoversFrom(async () => {
      for (const fraction of [0.001, 0.2, 0.5, 0.8, 0.999]) {
        const hub = site.random.pick(site.hubs);
        hub.dieAt = fraction;
        await reconnect(hub);
        await eventually(() => expect(hub.dieAt).toBeUndefined());
        changeEverywhere(site);
        await site.converged();
      }
    }));

  it('recovers from 100 reconnects', () =>
    recoversFrom(async () => {
      for (let i = 0; i < 100; i++) {
        const hub = site.random.pick(site.hubs);
        await reconnect(hub);
        changeEverywhere(site);
        await hub.linked();
      }
    }));

  it('recovers from 100 plugin reloads', async () => {
    const reload = async (name) => {
      await home.linked();
      expect(await home.ask('Trestle', `reload ${name}`)).toMatch(/^Done|eloaded/);
    };
    await recoversFrom(async () => {
      for (let i = 0; i < 100; i++) {
        changeEverywhere(site);
        await reload(i % 4 ? 'relay' : 'automode');
      }
    });
  });

  it('holds all for a reader that stalls, and serves the other network meanwhile', () =>
    recoversFrom(async () => {
      const { links } = leaf;
      const { uid } = home.arrive(RELAYED);
      await site.converged();
      const texts = [];
      leaf.net.heard.length = 0;
      leaf.socket.pause();
      // The kernel's buffers fill first.
      await eventually(async () => {
        for (let i = 0; i < 5000; i++) {
          texts.push(`${texts.length} ${'x'.repeat(350)}`);
          home.net.send(`:${uid} PRIVMSG #c :${texts.at(-1)}`);
        }
        await home.ask('Trestle', 'echo still here');
        expect((await site.daemon.measure()).queuedBytes).toBeGreaterThan(2 * SLACK_MIB * 2 ** 20);
      });
      changeEverywhere(site);
      leaf.socket.resume();
      await eventually(() => expect(leaf.net.heard.length).toBe(texts.length));
      expect(leaf.net.heard.findIndex(({ text }, i) => text !== texts[i])).toBe(-1);
      expect(leaf.links).toBe(links);
    }));
});

it('gives up a half-open socket, and links again', async () => {
  const site = await Site.open(2);
  onTestFinished(() => site.close());
  const daemon = await site.startRelay(5, { link: { pingfreq: 2 } });
  const [home] = site.hubs;
  // It neither reads nor answers, and never closes.
  home.socket.pause();
  home.abandon();
  changeEverywhere(site);
  await site.converged();
  expect(daemon.logs).toContainEqual(
    expect.objectContaining({ network: 'n0', msg: expect.stringContaining('ping timeout') }),
  );
  await eventually(async () => expect(await daemon.measure()).toMatchObject({ sockets: 2 }));
});
