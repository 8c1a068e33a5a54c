import { expect, it, onTestFinished } from 'vitest';
import { HUB } from './model/network.ts';
import { World } from './model/world.ts';

/** `n0#c`, claimed, is linked as `n1#c`. ann is op on home, and bob is on a leaf server of n1. */
async function scene(relay = {}, homeTs = undefined) {
  const world = new World(4);
  onTestFinished(() => world.stop());
  Object.assign(world.config.relay, { tag_nicks: false, enable_default_claim: true, claim_bounce_limit: 5, ...relay });
  const [home, leaf] = world.networks;
  const ts = home.now() - 100;
  function add(net, sid, nick, status, age) {
    const user = {
      uid: `${sid}A99999`,
      nick,
      ts,
      ident: nick,
      host: 'h.example',
      realhost: 'secret-host',
      ip: '203.0.113.9',
      realname: nick,
      ours: true,
    };
    net.users.set(user.uid, user);
    (net.channel('#c') ?? net.addChannel('#c', age)).members.set(user.uid, { id: 1, status: new Set(status) });
    return user;
  }
  const ann = add(home, HUB, 'ann', 'o', homeTs ?? ts);
  leaf.servers.set('2LF', { name: 'leaf.n1', ours: true });
  const bob = add(leaf, '2LF', 'bob', '', ts);
  await world.start();
  await world.flush();
  for (const [net, line] of [
    [leaf, 'create n0#c'],
    [home, 'link n0#c n1#c'],
  ]) {
    world.command(net, line);
    await world.flush();
  }
  const play = (net, ...lines) => {
    for (const line of lines) net.send(line);
    return world.flush();
  };
  const statusOf = (net, nick) =>
    [...(net.channel('#c').members.get(net.userByNick(nick)?.uid)?.status ?? ['absent'])].join('');
  onTestFinished(() => expect([...world.errors, ...home.faults, ...leaf.faults]).toEqual([]));
  return { world, home, leaf, ann, bob, ts, add, play, statusOf };
}

it('retags a clone for each SVSNICK, but not without end', async () => {
  const { leaf, ann, play } = await scene();
  const clone = leaf.userByNick('ann');
  const nicks = new Set();
  for (let i = 0; i < 10; i++) {
    await play(leaf, `:${HUB} SVSNICK ${clone.uid} Guest1 ${leaf.now()}`);
    nicks.add(clone.nick);
  }
  expect([...nicks].slice(0, 3)).toEqual(['ann/n0', 'ann//n0', 'ann///n0']);
  expect([nicks.size, ann.nick]).toEqual([5, 'ann']);
});

it("never forwards a server's kill, even in a pool: the clone returns tagged", async () => {
  const { home, leaf, play, statusOf } = await scene();
  const { uid } = leaf.userByNick('ann');
  leaf.removeUser(uid);
  await play(leaf, `:${HUB} KILL ${uid} :Nick collision`);
  expect([statusOf(home, 'ann'), statusOf(leaf, 'ann/n0'), statusOf(leaf, 'ann')]).toEqual(['o', 'o', 'absent']);
});

it.each([
  ['o', 'o'],
  ['', ''],
])('lets a user with the status "%s" come back from a netsplit with that and no more', async (before, after) => {
  const { home, leaf, ann, bob, ts, add, play, statusOf } = await scene();
  if (before && home.setMode(home.channel('#c'), true, 'o', home.userByNick('bob').uid))
    await play(home, `:${ann.uid} FMODE #c ${ts} +o ${home.userByNick('bob').uid}`);
  leaf.removeServer('2LF');
  await play(leaf, `:${HUB} SQUIT 2LF :Split`, `:${HUB} SERVER leaf.n1 2LF :Leaf`);
  leaf.introduce(add(leaf, '2LF', 'bob', 'o'));
  await play(leaf, `:2LF FJOIN #c ${ts} + :o,${bob.uid}:1`, ':2LF ENDBURST');
  expect([statusOf(home, 'bob'), statusOf(leaf, 'bob')]).toEqual([after, after]);
});

it("does not let a leaf's older timestamp take a claimed channel over", async () => {
  const { home, leaf, bob, ts, play, statusOf } = await scene();
  leaf.lowerTs(leaf.channel('#c'), ts - 500);
  leaf.setMode(leaf.channel('#c'), true, 'o', bob.uid);
  await play(leaf, `:${HUB} FJOIN #c ${ts - 500} + :o,${bob.uid}:1`);
  expect([home, leaf].flatMap((net) => [statusOf(net, 'ann'), statusOf(net, 'bob')])).toEqual(['o', '', 'o', '']);
});

it.each([0, 1000])('never passes on the timestamp %d', async (absurd) => {
  const { leaf, ts, statusOf } = await scene({}, absurd);
  expect([leaf.channel('#c').ts, statusOf(leaf, 'ann')]).toEqual([ts, 'o']);
});

it("holds home's MLOCK against a leaf's op, claim or no claim", async () => {
  const { home, leaf, bob, ts, play } = await scene({ enable_default_claim: false });
  await play(home, `:${HUB} METADATA #c ${ts} mlock :m`);
  for (const letter of 'ms') leaf.setMode(leaf.channel('#c'), true, letter, null);
  await play(leaf, `:${bob.uid} FMODE #c ${ts} +ms`);
  expect([home, leaf].map((net) => [...net.channel('#c').settings.keys()])).toEqual([['s'], ['s']]);
});

it('starts no second line for a CR or NUL in any field', async () => {
  const { home, leaf, ann, ts, play } = await scene();
  const attack = 'x\r:9SV SQUIT 800 :gone\0y';
  const lines = [
    `PRIVMSG #c :${attack}`,
    `FTOPIC #c ${ts} ${home.now()} :${attack}`,
    `AWAY 1 :${attack}`,
    'FHOST a\0b',
  ];
  await play(home, ...lines.map((line) => `:${ann.uid} ${line}`));
  const clone = leaf.userByNick('ann');
  const shown = [leaf.heard[0].text, leaf.channel('#c').topic, clone.away, clone.host];
  expect(shown).toEqual([...Array(3).fill('x :9SV SQUIT 800 :gone y'), 'h.example']);
});
