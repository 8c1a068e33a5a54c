import { expect, it } from 'vitest';
import { describeLive } from '../support/live.ts';
import { done, members } from '../support/relayed.ts';
import { ALL_KINDS, useNetworks } from './scene.ts';

const send = (client, ...lines) => {
  for (const line of lines) client.send(line);
  return client.request('ISON staff');
};

describeLive(ALL_KINDS, (kind) => {
  const { scene } = useNetworks(kind);
  const GUARDED = { key: 'secret', bans: ['troll!*@*'], topic: 'Members only' };
  const guard = (client, chan) => send(client, `MODE ${chan} +kb secret troll!*@*`, `TOPIC ${chan} :Members only`);

  /** bob's network is home, and both are ops. */
  async function withTwoOps() {
    const all = await scene({ home: 'near' });
    const { ann, bob, chan, settle, nickOf } = all;
    await ann.join(chan);
    await settle();
    await send(bob, `MODE ${chan} +o ${await nickOf(bob, 'ann')}`);
    await settle();
    return all;
  }

  it.for(['far', 'near'])('keeps key, ban and topic when the last member cycles, with home on %s', async (home) => {
    const { ann, bob, chan, cross, agreed, settle } = await scene({ home });
    await guard(home === 'far' ? ann : bob, chan);
    await settle();
    if (home === 'near') {
      await ann.join(chan, 'secret');
      await send(bob, `PART ${chan}`);
    }
    await cross(
      () => send(ann, `PART ${chan}`),
      / (PART|L) /,
      () => ann.join(chan, 'secret'),
    );
    await expect(bob.join(chan)).rejects.toThrow(/ 475 /);
    await bob.join(chan, 'secret');
    expect(await agreed()).toMatchObject({ ...GUARDED, members: { ann: '', bob: '' } });
  });

  it('lets an emptied channel end when nobody joins in time', async () => {
    const { ann, bob, chan, agreed, settle } = await scene();
    await guard(ann, chan);
    await send(ann, `PART ${chan}`);
    await settle();
    await ann.join(chan);
    await settle();
    await bob.join(chan);
    expect(await agreed()).toMatchObject({ key: undefined, bans: [], topic: null, members: { ann: '@', bob: '' } });
  });

  it("restores a channel that ended on the IRCd while a clone's join was on its way", async () => {
    const { irc, ann, bob, chan, cross, agreed } = await scene();
    await guard(ann, chan);
    await cross(
      () => bob.join(chan, 'secret'),
      / (I?JOIN|[NS]JOIN|J) /,
      () => send(ann, `KICK ${chan} ${irc.pseudoclient.nick}`, `PART ${chan}`),
    );
    await ann.join(chan, 'secret');
    expect(await agreed()).toMatchObject({ ...GUARDED, members: { ann: '', bob: '' } });
  });

  it('agrees on a user whose part and rejoin cross a kick, and lets them come back', async () => {
    const { ann, bob, chan, cross, agreed, nickOf, connect, far, settle } = await withTwoOps();
    const cy = await connect(far, 'cy');
    await cy.join(chan);
    await settle();
    await cross(
      async () => send(bob, `KICK ${chan} ${await nickOf(bob, 'cy')} :Out`),
      / (KICK|K) /,
      () => send(cy, `PART ${chan}`, `JOIN ${chan}`),
    );
    // Only InspIRCd can tell that the kick was meant for the earlier stay.
    expect('cy' in (await agreed()).members).toBe(kind.startsWith('inspircd'));
    await cy.join(chan);
    expect((await agreed()).members).toEqual({ ann: '@', bob: '@', cy: '' });
    expect(ann.lines.filter((line) => / KICK /.test(line)).length).toBe(kind.startsWith('inspircd') ? 0 : 1);
  });

  it('agrees on a clone whose part and rejoin cross a kick', async () => {
    const { ann, bob, chan, cross, agreed, nickOf, connect, near, share, settle } = await withTwoOps();
    const cy = await connect(near, 'cy');
    // A second shared channel keeps the clone online between its part and its join.
    await Promise.all([cy.join(chan), cy.join(`${chan}b`)]);
    await share(`${chan}b`);
    await settle();
    const clone = await nickOf(ann, 'cy');
    await cross(
      () => send(cy, `PART ${chan}`, `JOIN ${chan}`),
      / (I?JOIN|[NS]JOIN|J) /,
      () => send(ann, `KICK ${chan} ${clone} :Out`),
    );
    expect('cy' in (await agreed(ann, bob)).members).toBe(kind.startsWith('inspircd'));
  });

  it('agrees on a status that crosses a part and rejoin', async () => {
    const { bob, chan, cross, agreed, nickOf, connect, far, settle } = await withTwoOps();
    const cy = await connect(far, 'cy');
    await cy.join(chan);
    await settle();
    await cross(
      async () => send(bob, `MODE ${chan} +o ${await nickOf(bob, 'cy')}`),
      /\+o /,
      () => send(cy, `PART ${chan}`, `JOIN ${chan}`),
    );
    expect((await agreed()).members).toEqual({ ann: '@', bob: '@', cy: '' });
  });

  it('agrees on modes, bans and topics that cross', async () => {
    const { ann, bob, chan, cross, agreed } = await withTwoOps();
    await cross(
      () => send(bob, `MODE ${chan} +mlb 10 x!*@*`, `MODE ${chan} +k first`, `TOPIC ${chan} :First`),
      /:First/,
      () =>
        send(
          ann,
          `MODE ${chan} +mlb 20 x!*@*`,
          `MODE ${chan} -mb x!*@*`,
          `MODE ${chan} +k second`,
          `TOPIC ${chan} :Second`,
        ),
    );
    expect(await agreed()).toMatchObject({
      moderated: undefined,
      limit: '20',
      bans: [],
      key: 'second',
      topic: 'Second',
    });
  });

  it('repairs with resync what a lost line has left different', async () => {
    const { irc, ann, bob, chan, agreed, nearStaff } = await withTwoOps();
    await guard(bob, chan);
    await send(bob, `MODE ${chan} +m`);
    await agreed();
    // The IRCd is sent these changes, but the state is not.
    const { dialect, me } = irc.connector.session;
    const changes = [
      ['-m', null],
      ['-b', 'troll!*@*'],
      ['+l', '7'],
      ['-o', irc.findUser('ann').uid],
    ];
    dialect.outgoing.channelMode(me, irc.channels.get(chan), changes, irc.channels.get(chan));
    await ann.expect(/ MODE \S+ \S*l/);
    await done(nearStaff, 'resync');
    expect(await agreed()).toEqual({ ...GUARDED, moderated: true, members: { ann: '@', bob: '@' } });
  });

  it('repeats what a clone did just as it was killed', async () => {
    const { ann, bob, chan, cross, agreed, nickOf, connect, far, farStaff, settle } = await withTwoOps();
    const cy = await connect(far, 'cy');
    await Promise.all([cy.join(chan), farStaff.oper()]);
    await settle();
    const [clone, target] = [await nickOf(ann, 'bob'), await nickOf(bob, 'cy')];
    await cross(
      () => send(bob, `MODE ${chan} +b x!*@*`, `KICK ${chan} ${target} :Out`, `TOPIC ${chan} :Last words`),
      /:Last words/,
      () => send(farStaff, `KILL ${clone} :Bye`),
    );
    expect(await agreed()).toMatchObject({ bans: ['x!*@*'], topic: 'Last words' });
    expect(await members(ann, chan)).toEqual({ ann: '@', bob: '@' });
  });
});

describeLive(['inspircd3', 'inspircd4'], (kind) => {
  const { scene } = useNetworks(kind);

  it('learns with resync of a ban that it never heard of', async () => {
    const { irc, bob, chan, agreed, nearStaff, settle } = await scene();
    await bob.join(chan);
    irc.proto.raw(`:${irc.sid} FMODE ${chan} ${irc.channels.get(chan).ts} +b unseen!*@*`);
    await settle();
    await done(nearStaff, 'resync');
    expect((await agreed()).bans).toEqual(['unseen!*@*']);
  });
});
