import { expect, it } from 'vitest';
import { ask } from '../../support/observed.ts';
import { describeLive } from '../support/live.ts';
import { eventually } from '../support/relayed.ts';
import { ALL_KINDS, useNetworks } from './scene.ts';

const ODD_MASKS = [
  '*!*webchatuser@*',
  `${'n'.repeat(40)}!*@*`,
  `*!*@${'far.'.repeat(18)}example`,
  `${'m'.repeat(28)}!longerident@${'host.'.repeat(11)}example`,
  'star**s!*?@*',
  '*!üñíüñíüñí@*',
];

describeLive(ALL_KINDS, (kind) => {
  const { scene } = useNetworks(kind);

  /** bob's InspIRCd is home, as it stores what it is given. Both are ops. */
  async function withTwoOps(relay) {
    const all = await scene({ home: 'near', relay });
    const { ann, bob, chan, settle, nickOf, irc, nearStaff } = all;
    await ann.join(chan);
    await settle();
    await bob.request(`MODE ${chan} +o ${await nickOf(bob, 'ann')}`);

    /** The bans on `far` and on `near`, after a check that Trestle knows those on `far` as they are. */
    async function bans() {
      await settle();
      const onFar = (await ann.list(chan, 'b')).sort();
      expect(irc.channels.get(chan).list('ban').sort()).toEqual(onFar);
      expect(await ask(nearStaff, 'Trestle', `resync near${chan}`)).toEqual(['Done. Nothing differed.']);
      return [onFar, (await bob.list(chan, 'b')).sort()];
    }
    return { ...all, bans };
  }

  it('treats a mask and the form that the IRCd stores as one ban', async () => {
    const { ann, bob, chan, bans, trestle } = await withTwoOps({ enable_default_claim: false });
    for (const mask of ODD_MASKS) await bob.request(`MODE ${chan} +b ${mask}`);
    const [stored, given] = await bans();
    expect([stored.length, given]).toEqual([ODD_MASKS.length, ODD_MASKS.toSorted()]);
    await trestle.reloadPlugin('relay');
    expect(await bans()).toEqual([stored, given]);

    for (const mask of stored) await ann.request(`MODE ${chan} -b ${mask}`);
    // A user's mask is tidied before it is looked up, so some IRCds let only a server remove an untidy one.
    const [left, leftAtHome] = await bans();
    expect(leftAtHome.length).toBe(left.length);
    expect(leftAtHome).not.toContain('*!*webchatuser@*');

    for (const mask of ODD_MASKS) await bob.request(`MODE ${chan} +b ${mask}`);
    expect(await bans()).toEqual([stored, given]);
    for (const mask of ODD_MASKS) await bob.request(`MODE ${chan} -b ${mask}`);
    expect(await bans()).toEqual([[], []]);
  });

  it('keeps a ban while any mask that it stands for is set', async () => {
    const { bob, chan, bans } = await withTwoOps();
    const masks = [
      '*!*first-webchatuser@*',
      '*!*other-webchatuser@*',
      '*!*@a.example',
      '*!*@*.example',
      '*!*@1.2.3.4',
      '*!*@1.2.0.0/16',
    ];
    for (const mask of masks) await bob.request(`MODE ${chan} +b ${mask}`);
    await bans();
    for (const mask of [masks[0], masks[3], masks[5]]) await bob.request(`MODE ${chan} -b ${mask}`);
    expect((await bans())[0]).toEqual(['*!*@1.2.3.4', '*!*@a.example', expect.stringMatching(/chatuser@/)]);
  });

  it('stays secret after +s, +p and -p, and is private after +p and -s', async () => {
    const { irc, ann, bob, chan, settle } = await withTwoOps();
    const flagsAfter = async (...changes) => {
      for (const change of changes) await bob.request(`MODE ${chan} ${change}`);
      await settle();
      const { s = false, p = false } = await ann.modes(chan);
      expect(['s', 'p'].map((letter) => irc.channels.get(chan).hasMode(letter))).toEqual([s, p]);
      return { s, p };
    };
    expect(await flagsAfter('+s', '+p')).toMatchObject({ s: true });
    expect(await flagsAfter('-p')).toEqual({ s: true, p: false });
    expect(await flagsAfter('+p', '-s')).toEqual({ s: false, p: irc.channelModes.get('private') !== undefined });
  });

  it('knows the limit that the IRCd makes of a huge one', async () => {
    const { irc, ann, bob, chan, settle } = await withTwoOps();
    await bob.request(`MODE ${chan} +l 5000000`);
    await settle();
    expect(Number((await ann.modes(chan)).l)).toBeGreaterThan(60_000);
    expect(irc.channels.get(chan).modeArgument('limit')).toBe((await ann.modes(chan)).l);
    expect((await bob.modes(chan)).l).toBe('5000000');
  });

  it("shows the last of a leaf user's many topics in a channel without +t", async () => {
    const { ann, bob, chan, settle, agreed } = await scene({ home: 'near' });
    await bob.request(`MODE ${chan} -t`);
    await ann.join(chan);
    await settle();
    await bob.request(`TOPIC ${chan} :From home`);
    for (let i = 1; i <= 7; i++) {
      await settle();
      // InspIRCd takes one topic in a second.
      await eventually(() => ann.request(`TOPIC ${chan} :Topic ${i}`), []);
    }
    expect((await agreed()).topic).toBe('Topic 7');
  });
});

describeLive('inspircd3', (kind) => {
  const { scene } = useNetworks(kind);

  it('follows a list that holds one mask in two cases', async () => {
    const { irc, ann, bob, chan, settle } = await scene();
    await bob.join(chan);
    await ann.request(`MODE ${chan} +bb x!*@* X!*@*`);
    await settle();
    expect(irc.channels.get(chan).list('ban')).toEqual(['x!*@*', 'X!*@*']);
    await ann.request(`MODE ${chan} -b x!*@*`);
    await settle();
    expect(irc.channels.get(chan).list('ban')).toEqual(await ann.list(chan, 'b'));
    expect((await bob.list(chan, 'b')).length).toBe((await ann.list(chan, 'b')).length);
  });
});

describeLive(['solanum', 'charybdis', 'unrealircd', 'inspircd3', 'hybrid', 'ircu'], (kind) => {
  const { scene } = useNetworks(kind, kind);

  it('passes the longest topic whole between two IRCds of one kind', async () => {
    const { irc, bob, ann, chan, settle, agreed, trestle } = await scene({ home: 'near' });
    await ann.join(chan);
    // A long host leaves less room in a line to a client, but not in the topic.
    const near = trestle.networks.get('near');
    if (near.supports('changeHost')) near.proto.updateClient('bob', 'host', `${'long.'.repeat(11)}example`);
    await settle();
    const topic = 'x'.repeat(irc.limits.topicLength - 2);
    await bob.request(`TOPIC ${chan} :${topic}`);
    expect((await agreed()).topic).toBe(topic);
  });
});

describeLive(['solanum', 'charybdis'], (kind) => {
  const { scene } = useNetworks(kind);

  it('sets the key though it comes with a mode whose extension is not loaded', async () => {
    const { irc, ann, chan, settle } = await scene();
    irc.proto.mode(irc.sid, chan, [
      ['+adminonly', null],
      ['+key', 'secret'],
    ]);
    await settle();
    expect(await ann.modes(chan)).toEqual({ n: true, t: true, k: 'secret' });
  });
});
