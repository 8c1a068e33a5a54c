import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { startIrcd } from '../../../src/testing/ircd/index.ts';
import { startObserved } from '../../support/observed.ts';
import { botArrived, done, eventually, members } from './relayed.ts';

/**
 * Starts a home and a leaf for a suite, each from `[kind, options]`. Returns a function that links them for one test:
 * ann is the op of a new channel at home, and bob is in it on the leaf.
 */
export function relayedPair(homeIrcd, leafIrcd) {
  const ircds = {};
  let serial = 0;
  beforeAll(async () => {
    [ircds.home, ircds.leaf] = await Promise.all([startIrcd(...homeIrcd), startIrcd(...leafIrcd)]);
  });
  afterAll(() => Promise.all(Object.values(ircds).map((ircd) => ircd.stop())));

  async function connect(network, nick, options = {}) {
    const client = await ircds[network].connect(nick, { unlimited: true, ...options });
    onTestFinished(() => client.quit());
    return client;
  }

  return async ({ relay = {}, clients = {}, plugins = [] } = {}) => {
    const chan = `#pair${++serial}`;
    const [ann, bob] = await Promise.all([connect('home', 'ann', clients), connect('leaf', 'bob', clients)]);
    await ann.join(chan);
    const observed = await startObserved(
      {
        servers: { home: ircds.home.link, leaf: ircds.leaf.link },
        plugins: ['relay'],
        relay,
        permissions: { 'ann!*@*': ['*'] },
      },
      { plugins },
    );
    onTestFinished(() => expect(observed.errors()).toEqual([]));
    const [home, leaf] = await Promise.all([observed.linked('home'), observed.linked('leaf'), botArrived(ann)]);
    async function link(channel) {
      await done(ann, `create ${channel}`);
      await done(ann, `link home ${channel} leaf${channel}`);
    }
    await link(chan);
    // This arrives after the clone's join, so bob will not create the channel.
    await observed.until(() => leaf.findUser('bob'));
    leaf.msg('bob', 'linked');
    await bob.expect(/ :?linked$/);
    await bob.join(chan);
    const onBoth = (expected) =>
      eventually(() => Promise.all([members(ann, chan), members(bob, chan)]), [expected, expected]);
    await onBoth({ ann: '@', bob: '' });
    /** The nick of a user's clone, as `viewer` sees it. */
    const cloneOf = async (viewer, nick) => Object.keys(await viewer.names(chan)).find((one) => one.startsWith(nick));
    return { ...observed, ircds, home, leaf, ann, bob, chan, connect, link, onBoth, cloneOf };
  };
}
