import { describe, expect, it } from 'vitest';
import { describeLive, productionKinds } from '../support/live.ts';
import { botArrived, eventually, members } from '../support/relayed.ts';
import { logIn, registerChannel } from '../support/services.ts';
import { useNetworks } from './scene.ts';

describeLive(productionKinds, (kind) => {
  // Debian's Atheme cannot link to InspIRCd 4.
  describe.for(kind === 'inspircd4' ? ['anope'] : ['atheme', 'anope'])('with %s', (services) => {
    const { scene } = useNetworks(kind, 'inspircd3', { production: true, services });

    /** Restarts home's IRCd, lets `nick` make the channel anew, and only then links Trestle. */
    async function afterRestart({ irc, far, chan, connect, nearStaff, settle }, nick, prepare) {
      irc.disconnect('Restart');
      // Channel timestamps are in seconds, and the new channel must be newer.
      const second = Math.floor(Date.now() / 1000);
      await eventually(() => Date.now() / 1000 >= second + 1, true);
      await far.restart();
      const client = await connect(far, nick);
      await prepare(client);
      await client.join(chan);
      await eventually(async () => (await client.whois('ChanServ', { remote: true })) !== null, true);
      irc.connect();
      await botArrived(client);
      await settle([client, nearStaff]);
      return client;
    }

    it('keeps the ops that the services gave the founder', { timeout: 90_000 }, async () => {
      const all = await scene();
      const { ann, bob, chan, settle } = all;
      await logIn(ann);
      await registerChannel(ann, chan);
      await bob.join(chan);
      await ann.request(`MODE ${chan} +b troll!*@*`);
      await settle();
      const founder = await afterRestart(all, 'ann', logIn);
      for (const client of [founder, bob]) {
        expect(await members(client, chan)).toMatchObject({ ann: expect.stringMatching(/[@~]/), bob: '' });
        expect(await client.list(chan, 'b')).toEqual(['troll!*@*']);
      }
    });

    it('gives no ops to a stranger who makes an unregistered home anew', { timeout: 90_000 }, async () => {
      const all = await scene();
      await all.bob.join(all.chan);
      await all.settle();
      const stranger = await afterRestart(all, 'eve', logIn);
      for (const client of [stranger, all.bob]) expect(await members(client, all.chan)).toEqual({ eve: '', bob: '' });
    });
  });
});
