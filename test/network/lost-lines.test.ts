import { describe, expect, it, onTestFinished } from 'vitest';
import { settle } from '../../src/testing/fake-clock.ts';
import { SOLANUM, UNREALIRCD } from '../plugins/relay/model/dialects.ts';
import { localCommands } from '../plugins/relay/model/locals.ts';
import { HUB } from '../plugins/relay/model/network.ts';
import { World } from '../plugins/relay/model/world.ts';

/** Trestle without Relay on a simulated IRCd, where ann has made `#c`. No line arrives until a test delivers it. */
async function scene(dialect) {
  const world = new World(1, [dialect]);
  onTestFinished(() => world.stop());
  const [net] = world.networks;
  const local = localCommands(net);
  const { calm } = world.actions.get(net);
  const [ann, bob] = [calm.connect(), calm.connect()];
  local.join(ann, '#c');
  world.config.plugins = [];
  await world.start();
  await world.flush();
  const irc = world.trestle.networks.get(net.name);
  const subserver = irc.proto.spawnServer({ name: 'sub.relay' });
  const spawn = (nick) => irc.proto.spawnClient({ nick, server: subserver.sid }).uid;
  const [one, two] = [spawn('one'), spawn('two')];
  await world.flush();
  onTestFinished(() => expect([...world.errors, ...net.faults]).toEqual([]));

  /** Delivers all lines, and returns `#c` if Trestle and the IRCd agree on it. */
  async function agreed() {
    await world.flush();
    const summary = (ts, modes, members) => ({
      ts,
      modes: [...modes.keys()].sort().join(''),
      members: Object.fromEntries(members),
    });
    const [ours, theirs] = [irc.channels.get('#c'), net.channel('#c')];
    const members = [...theirs.members].map(([uid, { status }]) => [uid, [...status].join('')]);
    const channel = summary(theirs.ts, theirs.settings, members);
    expect(summary(ours.ts, ours.modes, ours.members)).toEqual(channel);
    return channel;
  }
  const toIrcd = () => settle().then(() => world.fromTrestle(net, Infinity));
  const toTrestle = (count = Infinity) => world.toTrestle(net, count);
  return { world, net, irc, local, ann, bob, subserver, one, two, agreed, toIrcd, toTrestle };
}

describe.for([
  ['Solanum', SOLANUM],
  ['UnrealIRCd', UNREALIRCD],
])('on %s', ([, dialect]) => {
  it('restores a channel that ended before our join arrived, though it has emptied here since', async () => {
    const { world, net, irc, local, ann, one, agreed, toIrcd } = await scene(dialect);
    world.spy.addHook('PART', () => irc.proto.part(one, '#c'));
    irc.proto.join(one, '#c');
    local.part(ann, net.channel('#c'));
    await toIrcd();
    local.join(ann, '#c');
    world.spy.addHook('JOIN', () => irc.channels.get('#c').members.has(one) || irc.proto.join(one, '#c'));
    expect((await agreed()).modes).toBe('nt');
  });

  it('keeps a channel that a lost KICK seemed to empty', async () => {
    const { net, irc, local, ann, bob, one, agreed, toIrcd, toTrestle } = await scene(dialect);
    local.kill(HUB, net.users.get(one));
    irc.proto.kick(one, '#c', ann.uid, 'Out');
    await toIrcd();
    await toTrestle();
    local.join(bob, '#c');
    expect(await agreed()).toMatchObject({ modes: 'nt', members: { [bob.uid]: '' } });
    expect(net.channel('#c').members.has(ann.uid)).toBe(false);
  });

  it('restores a channel whose first member had been killed, though we have parted that client since', async () => {
    const { world, net, irc, local, ann, subserver, one, two, agreed } = await scene(dialect);
    local.part(ann, net.channel('#c'));
    await world.flush();
    local.kill(HUB, net.users.get(one));
    irc.proto.sjoin(subserver.sid, '#c', [['', one]], { modes: [['+m', null]] });
    irc.proto.join(two, '#c');
    irc.proto.part(one, '#c');
    expect((await agreed()).modes).toBe('m');
  });

  it('tells plugins of a topic that comes back to a channel which we had made anew', async () => {
    const { world, net, irc, local, ann, bob, one, two, agreed } = await scene(dialect);
    local.topic(ann, net.channel('#c'), 'Kept');
    irc.proto.join(one, '#c');
    await world.flush();
    local.part(ann, net.channel('#c'));
    await world.flush();
    const topics = [];
    world.spy.addHook('TOPIC', (_irc, _source, _command, { text }) => void topics.push(text));
    local.join(bob, '#c');
    irc.proto.part(one, '#c');
    irc.proto.join(two, '#c');
    await agreed();
    expect([topics, net.channel('#c').topic]).toEqual([['Kept'], 'Kept']);
  });

  it('repeats a KILL whose sender was killed first', async () => {
    const { world, net, irc, local, ann, one } = await scene(dialect);
    local.kill(HUB, net.users.get(one));
    irc.proto.kill(one, ann.uid, 'Enough');
    await world.flush();
    expect(net.users.has(ann.uid)).toBe(false);
  });

  it('agrees that a server is gone when a SQUIT for its predecessor crosses its introduction', async () => {
    const { world, net, irc, subserver } = await scene(dialect);
    net.announce.squit(net, HUB, subserver.sid);
    irc.proto.squit(irc.sid, subserver.sid, 'Restarting');
    irc.proto.spawnServer({ name: 'sub.relay', sid: subserver.sid });
    await world.flush();
    expect([irc.servers.has(subserver.sid), net.servers.has(subserver.sid)]).toEqual([false, false]);
  });
});

describe('on UnrealIRCd', () => {
  it('settles +s crossing +p', async () => {
    const { net, irc, local, ann, agreed } = await scene(UNREALIRCD);
    irc.proto.mode(irc.sid, '#c', [['+s', null]]);
    local.modes(ann, net.channel('#c'), [{ adding: true, letter: 'p', argument: null }]);
    expect((await agreed()).modes).toBe('npt');
  });

  it.for([false, true])(
    'reads a status for a nick that our client has just left (taken again: %s)',
    async (isTaken) => {
      const { world, net, irc, local, ann, one, two, agreed } = await scene(UNREALIRCD);
      for (const uid of [one, two]) irc.proto.join(uid, '#c');
      await world.flush();
      irc.proto.nick(one, 'renamed');
      if (isTaken) irc.proto.nick(two, 'one');
      local.modes(ann, net.channel('#c'), [{ adding: true, letter: 'o', argument: one }]);
      expect((await agreed()).members[isTaken ? two : one]).toBe('o');
    },
  );

  it('takes a newer channel over, though the first burst for it was lost and a MODE arrived', async () => {
    const { net, irc, ann, subserver, one, agreed } = await scene(UNREALIRCD);
    const ts = net.now() - 100;
    irc.proto.join(irc.pseudoclient.uid, '#c');
    net.announce.squit(net, HUB, subserver.sid);
    irc.proto.sjoin(subserver.sid, '#c', [['', one]], { ts });
    irc.proto.mode(irc.sid, '#c', [['+m', null]]);
    expect(await agreed()).toMatchObject({ ts, modes: 'm', members: { [ann.uid]: '' } });
  });
});
