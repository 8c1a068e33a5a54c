import { describe, expect, it } from 'vitest';
import { describeLive } from '../support/live.ts';
import { ALL_KINDS, useNetworks } from './scene.ts';

const relay = { tag_nicks: false };

/** Checks that the real user is online under their nick, and that the clone is in the channel under a tagged one. */
async function expectCloneGaveWay({ ann, chan, settle }, user, nick) {
  await settle();
  await user.sync();
  expect(user.nick).toBe(nick);
  const clone = Object.keys(await ann.names(chan)).find((name) => new RegExp(`^${nick}[/|]+near$`).test(name));
  expect(clone).toBeDefined();
  return clone;
}

// An IRCd favours the newer nick between users with the same ident and host, so both cases are tried. ngIRCd has no nick
// timestamps, and kills both users.
describeLive(
  ALL_KINDS.filter((kind) => kind !== 'ngircd'),
  (kind) => {
    const networks = useNetworks(kind, kind);
    const { scene } = networks;

    describe.for([
      ['a stranger', undefined],
      ['a user with the same ident and host', 'same'],
    ])('with %s', ([, ident]) => {
      it('gives way at each rename, which is no fight', async () => {
        const all = await scene({ relay: { ...relay, claim_bounce_limit: 1 }, ident });
        await all.bob.join(all.chan);
        for (const nick of ['one', 'two', 'three']) {
          await all.cross(
            () => all.bob.request(`NICK ${nick}`),
            new RegExp(` (NICK|N) ${nick}`),
            () => all.ann.request(`NICK ${nick}`),
          );
          const clone = await all.ann.whois(await expectCloneGaveWay(all, all.ann, nick));
          const real = await all.bob.whois(nick);
          expect([clone.ident, clone.host]).toEqual([real.ident, real.host]);
        }
      });

      it('gives way at a spawn', async () => {
        const all = await scene({ relay, ident });
        let local;
        await all.cross(
          () => all.bob.join(all.chan),
          / (E?UID|N) .*bob/,
          async () => {
            local = await all.connect(all.far, 'bob', { ident: ident ?? 'other' });
          },
        );
        await expectCloneGaveWay(all, local, 'bob');
      });

      it('gives way to a user who returns from a netsplit', { timeout: 60_000 }, async () => {
        const peer = await networks.far.startPeer();
        const all = await scene({ relay, ident });
        const { bob, chan, settle, connect, far, near, nickOf, ann } = all;
        const local = await connect(peer, 'cy', { ident: ident ?? 'other' });
        await bob.join(chan);
        await settle();
        await far.splitPeer();
        await settle();
        await (await connect(near, 'cy', { ident })).join(chan);
        await settle();
        expect(await nickOf(ann, 'cy')).toBe('cy');
        await far.linkPeer();
        await expectCloneGaveWay(all, local, 'cy');
      });
    });
  },
);

describeLive(['inspircd3', 'inspircd4', 'unrealircd', 'hybrid', 'ircu'], (kind) => {
  const { scene } = useNetworks(kind, kind);

  it('gives way to a user with the same ident and address, in an IP-share pool', async () => {
    const all = await scene({ relay: { ...relay, ip_share_pools: [['far', 'near']] }, ident: 'same' });
    await all.bob.join(all.chan);
    await all.cross(
      () => all.bob.request('NICK both'),
      / (NICK|N) both/,
      () => all.ann.request('NICK both'),
    );
    await expectCloneGaveWay(all, all.ann, 'both');
  });
});

describeLive(['solanum', 'charybdis'], (kind) => {
  const { scene } = useNetworks(kind, kind);

  it('gives up a tagged nick to a user with the same ident and host', async () => {
    const { ann, bob, chan, cross } = await scene({ ident: 'same' });
    await bob.join(chan);
    await cross(
      () => bob.request('NICK rob'),
      / NICK rob/,
      () => ann.request('NICK rob|near'),
    );
    expect(Object.keys(await ann.names(chan)).sort()).toEqual(['Trestle', 'rob|near', 'rob||near']);
  });
});
