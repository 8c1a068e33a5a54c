import assert from 'node:assert/strict';
import type { Ircd } from '../ircd/index.ts';
import { pollUntil } from '../ircd/waiting.ts';
import { assertHas, type CaseContext, type Cases } from './case-context.ts';
import { withSecondLink } from './second-link.ts';
import { assertStateMatches } from './state-check.ts';

function skipWithout(context: CaseContext, placeholder: string): void {
  if (!context.testbed.description.config.includes(placeholder)) context.skip(`its config has no ${placeholder}`);
}

/** Runs `steps` with a second server that is not linked yet. */
async function withPeer(context: CaseContext, steps: (peer: Ircd) => Promise<void>): Promise<void> {
  skipWithout(context, '@PEER_NAME@');
  const peer = await context.ircd.startPeer({ linked: false });
  try {
    await steps(peer);
  } finally {
    await peer.stop();
  }
  await context.observer.until('the split', () => !context.irc.findServer(peer.name));
}

/** Runs `steps` with another services server, which sends raw lines. */
const withServices = (context: CaseContext, steps: (sid: string, send: (line: string) => void) => Promise<void>) =>
  withSecondLink(context, ({ irc }) => steps(irc.sid, irc.proto.raw));

/** These cases need a second server or a new link. */
export const networkCases: Cases = {
  'a netjoin and a netsplit': (context) =>
    withPeer(context, async (peer) => {
      const { irc, ircd, alice, channel } = context;
      const lena = await peer.connect('lena');
      await lena.join(channel);
      await lena.join('#far');
      for (const line of [`MODE ${channel} +mb far!*@*`, 'MODE #far +kb key x!*@*', 'TOPIC #far :Far', 'AWAY :Afar'])
        await lena.request(line);
      await ircd.linkPeer();
      context.clients.push(lena);
      const { sid } = (await context.hook('SERVER', ({ name }) => name === peer.name)).args;
      await context.hook('ENDBURST', (_, source) => source === sid);
      assertHas((await context.hook('UID', ({ nick }) => nick === 'lena')).args, { arrival: 'netjoin' });
      if (context.hasGap('awayInBurst')) for (const line of ['AWAY', 'AWAY :Afar']) await lena.request(line);
      await context.testbed.roundTrip(lena);
      await assertStateMatches(context);
      assert.deepEqual(
        [context.user(lena).away, irc.channels.get('#far')?.topic],
        [context.remoteAwayText('Afar'), 'Far'],
      );
      irc.proto.message(context.bot.uid, lena.nick, 'Across');
      await context.sees(lena, context.bot.nick, 'PRIVMSG', lena.nick, 'Across');
      const { uid } = context.user(lena);
      const late = await context.connectClient({}, peer);
      assertHas((await context.hook('UID', ({ nick }) => nick === late.nick)).args, { arrival: 'connected' });
      await late.quit();
      await context.hook('QUIT');
      await ircd.splitPeer();
      const { args } = await context.hook('SQUIT');
      assert.deepEqual([args.name, args.users, args.nicks.get(channel)], [peer.name, [uid], ['lena']]);
      await context.sees(alice, 'lena', 'QUIT');
      assert.equal(irc.channels.has('#far'), false);
    }),

  'a nick collision that a client of ours loses': (context) =>
    withPeer(context, async (peer) => {
      await peer.connect('twin');
      // Our client must be the newer one by the IRCd's clock, so its timestamp comes from a fresh connection.
      const ours = context.spawn({ nick: 'twin', ts: context.user(await context.connectClient()).ts + 5 });
      await context.settle();
      await context.ircd.linkPeer();
      await context.observer.until('a SAVE or KILL', () =>
        context.observer.hooks.find(
          ({ name, args }) => ['SAVE', 'KILL'].includes(name) && 'target' in args && args.target === ours.uid,
        ),
      );
      await assertStateMatches(context);
      // Without timestamps, both lose.
      assert.equal(context.irc.findUser('twin')?.server.name, context.channelState.ts === 0 ? undefined : peer.name);
      await context.ircd.splitPeer();
    }),

  async CLIENT_SERVICES_LOGIN(context) {
    const login = context.testbed.options.services?.login ?? context.skip('no services.login line was given');
    await withServices(context, async (sid, send) => {
      const guest = await context.connectClient();
      if (context.irc.userModes.get('cloak')) await guest.request(`MODE ${guest.nick} +x`);
      for (const text of context.hasGap('logout') ? ['bobby'] : ['bobby', '']) {
        send(login(sid, context.user(guest), text));
        assertHas((await context.hook('CLIENT_SERVICES_LOGIN')).args, { text });
        await assertStateMatches(context);
      }
    });
  },

  async SVSNICK(context) {
    const forceNick =
      context.testbed.options.services?.forceNick ?? context.skip('no services.forceNick line was given');
    await withServices(context, async (sid, send) => {
      send(forceNick(sid, context.bot, 'Guest7'));
      assertHas((await context.hook('SVSNICK')).args, { target: context.bot.uid, newnick: 'Guest7' });
    });
  },

  async MLOCK(context) {
    const lockModes =
      context.testbed.options.services?.lockModes ?? context.skip('no services.lockModes line was given');
    await withServices(context, async (sid, send) => {
      send(lockModes(sid, context.channelState, 'nt'));
      assertHas((await context.hook('MLOCK')).args, { channel: context.channel, modes: 'nt' });
    });
  },

  async 'CLIENT_TLS, with the fingerprint'(context) {
    skipWithout(context, '@TLS_CLIENT_PORT@');
    const certificate = await context.ircd.makeCertificate('visitor');
    const user = context.user(await context.connectClient({ certificate }));
    const certfp = certificate.fingerprint.replaceAll(':', '').toLowerCase();
    await context.hook('CLIENT_TLS', (args, source) => source === user.uid && args.certfp === certfp);
    assert.equal(user.secure, true);
  },

  async 'a new link gets the whole state in its burst'(context) {
    const { alice, bob, channel, testbed } = context;
    for (const line of [`MODE ${channel} +vklb bob sesame 9 x!*@*`, `TOPIC ${channel} :Kept`])
      await alice.request(line);
    await testbed.relink(context.ircd.link);
    await context.hook('ENDBURST');
    assertHas((await context.hook('UID', ({ nick }) => nick === bob.nick)).args, { arrival: 'netjoin' });
    assert.equal(context.channelState.topic, 'Kept');
    assert.equal(context.channelState.statusOf(context.user(bob).uid), 'v');
  },

  async 'a link over TLS, with the fingerprint pinned'(context) {
    skipWithout(context, '@TLS_SERVER_PORT@');
    await context.testbed.relink(context.ircd.tls.link);
    context.irc.msg(context.alice.nick, 'Over TLS');
    await context.sees(context.alice, 'Trestle', 'PRIVMSG', context.alice.nick, 'Over TLS');
  },

  async 'pings are answered'(context) {
    await context.testbed.relink({ ...context.ircd.link, pingfreq: 1 });
    await pollUntil('a PONG', async () => context.irc.stats.lag !== undefined, 15_000);
    await context.testbed.relink(context.ircd.link);
    // Most IRCds pass this on, and the end of every case looks for the answer.
    context.oper.send(`PING ${context.oper.nick} ${context.irc.config.hostname}`);
  },
};
