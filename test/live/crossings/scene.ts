import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { startIrcd } from '../../../src/testing/ircd/index.ts';
import { startObserved } from '../../support/observed.ts';
import { DelayingProxy } from '../support/delaying-proxy.ts';
import { botArrived, done, eventually, members } from '../support/relayed.ts';

export const ALL_KINDS = ['inspircd3', 'inspircd4', 'unrealircd', 'solanum', 'charybdis', 'hybrid', 'ircu', 'ngircd'];

/** What a member sees of a channel. */
export async function view(client, channel) {
  const { k, l: limit, m: moderated } = await client.modes(channel);
  // ircu shows the key to ops only. The tests that give none have joined with this one.
  const key = k === '*' ? 'secret' : k;
  const bans = (await client.list(channel, 'b')).sort();
  return { members: await members(client, channel), key, limit, moderated, bans, topic: await client.topic(channel) };
}

/** The same, from Trestle's state. */
function knownView(irc, name) {
  const channel = irc.channels.get(name);
  const seen = [...channel.members]
    .map(([uid, status]) => [irc.users.get(uid), irc.channelModes.get(status.charAt(0))?.prefix ?? ''])
    .filter(([user]) => !user.service);
  return {
    members: Object.fromEntries(seen.map(([{ nick }, prefix]) => [nick.replace(/[/|].*/, ''), prefix])),
    key: channel.modeArgument('key'),
    limit: channel.modeArgument('limit'),
    moderated: channel.hasMode('moderated') || undefined,
    bans: channel.list('ban').sort(),
    topic: channel.topic || null,
  };
}

/**
 * Starts two IRCds for a suite: `far`, whose link passes through a proxy, and `near`. Returns them, with a function that
 * gives each test its own Trestle and channel.
 */
export function useNetworks(farKind, nearKind = 'inspircd3', farOptions = {}) {
  const networks = { scene };
  let serial = 0;
  beforeAll(async () => {
    [networks.far, networks.near] = await Promise.all([startIrcd(farKind, farOptions), startIrcd(nearKind)]);
  }, 60_000);
  afterAll(() => Promise.all([networks.far?.stop(), networks.near?.stop()]));

  async function connect(ircd, nick, options) {
    const client = await ircd.connect(nick, { unlimited: true, ...options });
    onTestFinished(() => client.quit());
    return client;
  }

  /** ann is on `far` and bob on `near`. The one at home has made the channel, and the other is not in it yet. */
  async function scene({ home = 'far', relay = {}, link = {}, ident = undefined } = {}) {
    const { far, near } = networks;
    const chan = `#crossing${++serial}`;
    const proxy = await DelayingProxy.start(far);
    onTestFinished(() => proxy.stop());
    const [ann, bob, farStaff, nearStaff] = await Promise.all([
      connect(far, 'ann', { ident }),
      connect(near, 'bob', { ident }),
      connect(far, 'staff'),
      connect(near, 'staff'),
    ]);
    await (home === 'far' ? ann : bob).join(chan);
    const observed = await startObserved({
      servers: { far: { ...proxy.link, ...link }, near: near.link },
      plugins: ['relay'],
      permissions: { 'staff!*@*': ['*'] },
      relay,
    });
    onTestFinished(() => {
      expect(observed.errors()).toEqual([]);
      expect(observed.logs.map(({ msg }) => msg).filter((msg) => /stopped fighting/.test(msg))).toEqual([]);
    });
    const [irc] = await Promise.all([observed.linked('far'), botArrived(farStaff), botArrived(nearStaff)]);
    /** Staff need not be in a channel that is on another network. */
    async function share(name) {
      const [homeStaff, leafStaff, leaf] =
        home === 'far' ? [farStaff, nearStaff, 'near'] : [nearStaff, farStaff, 'far'];
      await done(leafStaff, `create ${home}${name}`);
      await done(homeStaff, `link ${home}${name} ${leaf}${name}`);
    }
    await share(chan);

    /** Waits for all that the clients have done, and for the answers to it. Each round passes both links twice. */
    async function settle(staff = [farStaff, nearStaff]) {
      await Promise.all([ann.sync(), bob.sync()].map((synced) => synced.catch(() => {})));
      for (let round = 0; round < 4; round++)
        for (const client of staff) await client.whois('Trestle', { remote: true });
    }

    /** Runs `first`, and keeps back what Trestle sends to `far` for it until `second` has been carried out there. */
    async function cross(first, sentLine, second) {
      await settle();
      proxy.toIrcd.hold();
      await first();
      await eventually(() => proxy.toIrcd.waiting.some((line) => sentLine.test(line)), true);
      await second();
      await farStaff.sync();
      await settle([nearStaff]);
      proxy.toIrcd.release();
      await settle();
    }

    /** Checks that both IRCds and Trestle's state of `far` show the same, and returns it. */
    async function agreed(farMember = ann, nearMember = bob) {
      await settle();
      const seen = await view(farMember, chan);
      expect(knownView(irc, chan)).toEqual(seen);
      expect(await view(nearMember, chan)).toEqual(seen);
      return seen;
    }

    /** The nick that a user of the other network has on this client's. */
    const nickOf = async (client, nick) =>
      Object.keys(await client.names(chan)).find((name) => name.replace(/[/|].*/, '') === nick);

    await settle();
    return {
      ...observed,
      irc,
      proxy,
      chan,
      ann,
      bob,
      farStaff,
      nearStaff,
      share,
      settle,
      cross,
      agreed,
      nickOf,
      connect,
      far,
      near,
    };
  }

  return networks;
}
