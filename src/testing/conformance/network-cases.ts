import assert from 'node:assert/strict';
import type { Ircd } from '../ircd/index.ts';
import { pollUntil } from '../ircd/waiting.ts';
import { assertAgreement } from './agreement.ts';
import { assertHas, type Cases, type Scene } from './scene.ts';

function needs(scene: Scene, placeholder: string): void {
  if (!scene.stage.description.config.includes(placeholder)) scene.skip(`its config has no ${placeholder}`);
}

/** Runs `steps` with a second server that is not linked yet. */
async function withPeer(scene: Scene, steps: (peer: Ircd) => Promise<void>): Promise<void> {
  needs(scene, '@PEER_NAME@');
  const peer = await scene.ircd.startPeer({ linked: false });
  try {
    await steps(peer);
  } finally {
    await peer.stop();
  }
  await scene.observer.until('the split', () => !scene.irc.findServer(peer.name));
}

/** Runs `steps` with another services server, which sends raw lines. */
async function withServices(scene: Scene, steps: (sid: string, send: (line: string) => void) => Promise<void>) {
  const { stage, ircd } = scene;
  const other = stage.observe(
    { ...ircd.link, hostname: 'accounts.test', sid: `5${ircd.link.sid.slice(1)}` },
    'Accounts',
  );
  try {
    await other.start();
    await stage.roundTrip(scene.oper, other);
    await steps(other.irc.sid, other.irc.proto.raw);
  } finally {
    await other.stop();
  }
  await scene.hook('SQUIT', ({ name }) => name === 'accounts.test');
}

/** What takes more than one server, or another link. */
export const networkCases: Cases = {
  'a netjoin and a netsplit': (scene) =>
    withPeer(scene, async (peer) => {
      const { irc, ircd, alice, channel } = scene;
      const lena = await peer.connect('lena');
      await lena.join(channel);
      await lena.join('#far');
      for (const line of [`MODE ${channel} +mb far!*@*`, 'MODE #far +kb key x!*@*', 'TOPIC #far :Far', 'AWAY :Afar'])
        await lena.request(line);
      await ircd.linkPeer();
      scene.clients.push(lena);
      const { sid } = (await scene.hook('SERVER', ({ name }) => name === peer.name)).args;
      await scene.hook('ENDBURST', (_, source) => source === sid);
      if (scene.loses('awayInBurst')) for (const line of ['AWAY', 'AWAY :Afar']) await lena.request(line);
      await scene.stage.roundTrip(lena);
      await assertAgreement(scene);
      assert.deepEqual([scene.user(lena).away, irc.channels.get('#far')?.topic], [scene.awayAcross('Afar'), 'Far']);
      irc.proto.message(scene.bot.uid, lena.nick, 'Across');
      await scene.sees(lena, scene.bot.nick, 'PRIVMSG', lena.nick, 'Across');
      const { uid } = scene.user(lena);
      await ircd.splitPeer();
      const { args } = await scene.hook('SQUIT');
      assert.deepEqual([args.name, args.users, args.nicks.get(channel)], [peer.name, [uid], ['lena']]);
      await scene.sees(alice, 'lena', 'QUIT');
      assert.equal(irc.channels.has('#far'), false);
    }),

  'a nick collision that a client of ours loses': (scene) =>
    withPeer(scene, async (peer) => {
      await peer.connect('twin');
      // Later than the other's by the IRCd's own clock.
      const ours = scene.spawn({ nick: 'twin', ts: scene.user(await scene.guest()).ts + 5 });
      await scene.settle();
      await scene.ircd.linkPeer();
      await scene.observer.until('a SAVE or KILL', () =>
        scene.observer.hooks.find(
          ({ name, args }) => ['SAVE', 'KILL'].includes(name) && 'target' in args && args.target === ours.uid,
        ),
      );
      await assertAgreement(scene);
      // Without timestamps, both lose.
      assert.equal(scene.irc.findUser('twin')?.server.name, scene.state.ts === 0 ? undefined : peer.name);
      await scene.ircd.splitPeer();
    }),

  async CLIENT_SERVICES_LOGIN(scene) {
    const login = scene.stage.options.services?.login ?? scene.skip('no services.login line was given');
    await withServices(scene, async (sid, send) => {
      const guest = await scene.guest();
      if (scene.irc.userModes.get('cloak')) await guest.request(`MODE ${guest.nick} +x`);
      for (const text of scene.loses('logout') ? ['bobby'] : ['bobby', '']) {
        send(login(sid, scene.user(guest), text));
        assertHas((await scene.hook('CLIENT_SERVICES_LOGIN')).args, { text });
        await assertAgreement(scene);
      }
    });
  },

  async SVSNICK(scene) {
    const forceNick = scene.stage.options.services?.forceNick ?? scene.skip('no services.forceNick line was given');
    await withServices(scene, async (sid, send) => {
      send(forceNick(sid, scene.bot, 'Guest7'));
      assertHas((await scene.hook('SVSNICK')).args, { target: scene.bot.uid, newnick: 'Guest7' });
    });
  },

  async MLOCK(scene) {
    const lockModes = scene.stage.options.services?.lockModes ?? scene.skip('no services.lockModes line was given');
    await withServices(scene, async (sid, send) => {
      send(lockModes(sid, scene.state, 'nt'));
      assertHas((await scene.hook('MLOCK')).args, { channel: scene.channel, modes: 'nt' });
    });
  },

  async 'CLIENT_TLS, with the fingerprint'(scene) {
    needs(scene, '@TLS_CLIENT_PORT@');
    const certificate = await scene.ircd.makeCertificate('visitor');
    const user = scene.user(await scene.guest({ certificate }));
    const certfp = certificate.fingerprint.replaceAll(':', '').toLowerCase();
    await scene.hook('CLIENT_TLS', (args, source) => source === user.uid && args.certfp === certfp);
    assert.equal(user.secure, true);
  },

  async 'a new link gets the whole state in its burst'(scene) {
    const { alice, bob, channel, stage } = scene;
    for (const line of [`MODE ${channel} +vklb bob sesame 9 x!*@*`, `TOPIC ${channel} :Kept`])
      await alice.request(line);
    await stage.relink(scene.ircd.link);
    await scene.hook('ENDBURST');
    assert.equal(scene.state.topic, 'Kept');
    assert.equal(scene.state.statusOf(scene.user(bob).uid), 'v');
  },

  async 'a link over TLS, with the fingerprint pinned'(scene) {
    needs(scene, '@TLS_SERVER_PORT@');
    await scene.stage.relink(scene.ircd.tls.link);
    scene.irc.msg(scene.alice.nick, 'Over TLS');
    await scene.sees(scene.alice, 'Trestle', 'PRIVMSG', scene.alice.nick, 'Over TLS');
  },

  async 'pings are answered'(scene) {
    await scene.stage.relink({ ...scene.ircd.link, pingfreq: 1 });
    await pollUntil('a PONG', async () => scene.irc.stats.lag !== undefined, 15_000);
    await scene.stage.relink(scene.ircd.link);
  },
};
