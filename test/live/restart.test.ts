import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import inspircd from '../../protocols/inspircd/index.ts';
import { definePlugin } from '../../src/index.ts';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { scratchFolder } from '../host/support.ts';
import { HeldTrestle } from '../support/held.ts';
import { ask } from '../support/observed.ts';
import { describeLive } from './support/live.ts';
import { botArrived, done, eventually, members } from './support/relayed.ts';

let serial = 0;

async function connect(ircd, nick) {
  const client = await ircd.connect(nick);
  onTestFinished(() => client.quit());
  return client;
}

/** Relay shares a channel between ann on `home` and bob on `leaf`. `during` runs while no worker takes input. */
async function relayed(home, leaf, { leafKeys, ...options } = {}) {
  const chan = `#kept${++serial}`;
  const [ann, bob] = await Promise.all([connect(home, 'ann'), connect(leaf, 'bob')]);
  await ann.join(chan);
  const folder = scratchFolder();
  const config = {
    trestle: { data_dir: folder.path, pid_dir: folder.path },
    servers: { home: home.link, leaf: { ...leaf.link, ...leafKeys } },
    login: { accounts: { admin: { password: 'a long secret' } } },
    permissions: { admin: ['*'] },
    plugins: ['relay'],
  };
  const save = () => folder.write({ 'trestle.yml': JSON.stringify(config) });
  save();
  const scene = { ann, bob, chan, config, save, problems: [], during: () => {} };
  const gate = definePlugin({ name: 'gate', setup: () => scene.during() });
  const write = (line) => /"level":"(warn|error)"/.test(line) && scene.problems.push(JSON.parse(line).msg);
  scene.held = await HeldTrestle.start(`${folder.path}/trestle.yml`, { ...options, plugins: [gate], log: { write } });
  onTestFinished(() => scene.held.stop());
  await Promise.all([botArrived(ann), botArrived(bob)]);
  ann.say('Trestle', 'identify admin a long secret');
  await ann.expect(/You are now logged in/);
  await done(ann, `create ${chan}`);
  await done(ann, `link home ${chan} leaf${chan}`);
  await eventually(async () => (await bob.whois('ann/home')) !== null, true);
  await bob.join(chan);
  scene.onBoth = (read, expected) =>
    eventually(() => Promise.all([read(ann, chan), read(bob, chan)]), [expected, expected]);
  await scene.onBoth(members, { ann: '@', bob: '' });
  return scene;
}

const CHANGES = ['JOIN', 'PART', 'QUIT', 'KICK', 'NICK', 'MODE', 'TOPIC', 'CHGHOST'];

/** Returns a function that lists the changes which a client has seen since now. */
function watch(client) {
  const start = client.received.length;
  const changes = () => client.received.slice(start).filter(({ command }) => CHANGES.includes(command));
  return () => changes().map(({ command, nick }) => `${command} ${nick.replace(/[/|].*/, '')}`);
}

const numbersHeardBy = (client) =>
  client.received.flatMap(({ text }) => / :number (\d+)$/.exec(text)?.[1] ?? []).map(Number);

describeLive(ircdKinds, (kind) => {
  let home;
  let leaf;
  beforeAll(async () => {
    [home, leaf] = await Promise.all([startIrcd(kind), startIrcd('inspircd3')]);
  });
  afterAll(() => Promise.all([home?.stop(), leaf?.stop()]));

  it('restarts while messages flow and users come and go, and nobody sees it', async () => {
    const scene = await relayed(home, leaf);
    const { ann, bob, chan, held, onBoth } = scene;
    const [cat, dan] = await Promise.all([connect(home, 'cat'), connect(home, 'dan')]);
    await cat.join(chan);
    ann.send(`MODE ${chan} +lb 40 troll!*@*`);
    ann.send(`TOPIC ${chan} :Still here`);
    const shown = async (client) => [
      (await client.modes(chan)).l,
      await client.list(chan, 'b'),
      await client.topic(chan),
      await members(client, chan),
    ];
    await onBoth(shown, ['40', ['troll!*@*'], 'Still here', { ann: '@', bob: '', cat: '' }]);
    const dump = () => held.trestle.networks.get('home').dumpState();
    const before = dump();
    const seen = [watch(ann), watch(bob)];

    let sent = 0;
    let lastTalk = Promise.resolve();
    function talk() {
      lastTalk = lastTalk.then(() => {
        sent++;
        for (const client of [ann, bob]) client.say(chan, `number ${sent}`);
        return Promise.all([ann.sync(), bob.sync()]);
      });
      return lastTalk;
    }
    async function restartWhileTalking() {
      let isDone = false;
      const restarted = held.restart().finally(() => (isDone = true));
      while (!isDone) await talk();
      expect(await restarted).toMatchObject({ warnings: [], errors: [] });
    }
    scene.during = talk;
    await restartWhileTalking();
    expect(dump()).toEqual(before);

    scene.during = async () => {
      await cat.quit();
      await eventually(seen[0], ['QUIT cat']);
      await dan.join(chan);
      await talk();
    };
    await restartWhileTalking();
    await talk();
    const all = Array.from({ length: sent }, (_, i) => i + 1);
    await eventually(() => [numbersHeardBy(ann), numbersHeardBy(bob)], [all, all]);
    await onBoth(shown, ['40', ['troll!*@*'], 'Still here', { ann: '@', bob: '', dan: '' }]);
    for (const changes of seen) expect(changes()).toEqual(['QUIT cat', 'JOIN dan']);
    expect(await ask(ann, 'Trestle', 'status')).toContain('You are logged in as admin.');

    // The protocol module can still introduce a client, and kick a member whom the old worker saw join.
    const eve = await connect(leaf, 'eve');
    await eve.join(chan);
    await onBoth(members, { ann: '@', bob: '', dan: '', eve: '' });
    const irc = held.trestle.networks.get('home');
    irc.proto.kick(irc.sid, chan, 'dan', 'Out');
    await dan.expect(/ KICK \S+ dan /);
    expect(scene.problems).toEqual([]);
  });
});

describeLive('inspircd3', (kind) => {
  let home;
  let leaf;
  beforeAll(async () => {
    [home, leaf] = await Promise.all([startIrcd(kind), startIrcd(kind)]);
  });
  afterAll(() => Promise.all([home?.stop(), leaf?.stop()]));

  it('takes the command from those with core.restart, and answers from the new worker', async () => {
    const { ann, bob, held } = await relayed(home, leaf);
    bob.say('Trestle', 'restart');
    await bob.expect(/You need this permission: core\.restart/);
    ann.say('Trestle', 'restart');
    await ann.expect(/^:Trestle!\S+ NOTICE ann :Done\. Restarted as Trestle \d/);
    expect(held.workers.map(({ trestle }) => Boolean(trestle.running))).toEqual([false, true]);
  });

  it('relinks only the network whose module cannot save its state', async () => {
    const old = { ...inspircd, name: 'old' };
    old.create = (link) => ({ ...inspircd.create(link), save: undefined, restore: undefined });
    const { ann, held, onBoth } = await relayed(home, leaf, { protocols: [old], leafKeys: { protocol: 'old' } });
    const changes = watch(ann);
    expect((await held.restart()).warnings).toEqual([
      'leaf is linked afresh: the protocol module old cannot save its state.',
    ]);
    await eventually(changes, ['QUIT bob', 'JOIN bob']);
    await onBoth(members, { ann: '@', bob: '' });
  });

  it('relinks a network whose module fails to restore its state', async () => {
    const restore = () => {
      throw new Error('too old');
    };
    const picky = { ...inspircd, name: 'picky', create: (link) => ({ ...inspircd.create(link), restore }) };
    const { bob, chan, ann, held, onBoth } = await relayed(home, leaf, {
      protocols: [picky],
      leafKeys: { protocol: 'picky' },
    });
    expect((await held.restart()).warnings).toEqual(['leaf is linked afresh: too old.']);
    await bob.expect(/^:ann\/home!\S+ QUIT/);
    await onBoth(members, { ann: '@', bob: '' });
    bob.say(chan, 'back again');
    await ann.expect(/back again/);
  });

  it('keeps a link whose password has changed, and ends a login whose password has', async () => {
    const { ann, config, save, held } = await relayed(home, leaf);
    const changes = watch(ann);
    config.servers.home = { ...home.link, recvpass: 'another' };
    config.login.accounts.admin.password = 'another secret';
    save();
    expect((await held.restart()).warnings).toEqual([
      'home stays linked, so its new recvpass will apply from its next link.',
    ]);
    expect(await ask(ann, 'Trestle', 'status')).toContain('You are not logged in.');
    expect((await held.restart()).errors).toEqual([]);
    await ann.sync();
    expect(changes()).toEqual([]);
  });

  it('removes the clones of a plugin or network that has left the config', async () => {
    const { ann, bob, chan, config, save, held } = await relayed(home, leaf);
    config.servers = { home: home.link };
    save();
    await held.restart();
    await eventually(() => Promise.all([members(ann, chan), members(bob, chan)]), [{ ann: '@' }, { bob: '' }]);

    config.servers.leaf = leaf.link;
    save();
    await held.restart();
    await eventually(() => members(ann, chan), { ann: '@', bob: '' });
    config.plugins = [];
    save();
    await held.restart();
    await eventually(() => ann.names(chan), { ann: '@' });
  });

  it('keeps a plugin that was loaded by hand, and leaves down a network that was disconnected', async () => {
    const { ann, held } = await relayed(home, leaf);
    await held.trestle.loadPlugin('automode');
    await eventually(async () => (await ann.whois('ModeBot')) !== null, true);
    const uidOfBot = () => held.trestle.networks.get('home').findUser('ModeBot')?.uid;
    const uid = uidOfBot();
    held.trestle.networks.get('leaf').disconnect('Maintenance');
    await held.restart();
    expect(uidOfBot()).toBe(uid);
    expect(held.trestle.networks.get('leaf').stats).toMatchObject({ connecting: false, linkedAt: undefined });
  });

  it('refuses a change that the next worker, which has read the config, would undo', async () => {
    const { held, config, save } = await relayed(home, leaf);
    const { trestle } = held;
    const restarted = held.restart();
    const changes = [trestle.rehash(), trestle.loadPlugin('automode'), trestle.unloadPlugin('relay')];
    for (const { reason } of await Promise.allSettled(changes)) expect(reason?.message).toMatch(/restart is under way/);
    await restarted;
    config.trestle.keep_links = true;
    save();
    expect(await held.trestle.rehash()).toEqual(['keep_links applies from the next start']);
  });

  it('links afresh at once if the hand-over throws', async () => {
    const { ann, held, onBoth } = await relayed(home, leaf);
    held.trestle.running.plugins.unloadForRestart = () => Promise.reject(new Error('broken'));
    const changes = watch(ann);
    await held.trestle.worker.restart();
    await eventually(() => changes().includes('QUIT bob'), true);
    await onBoth(members, { ann: '@', bob: '' });
  });

  it('answers the command on a bot connection before that reconnects', async () => {
    const { bob, config, save, held } = await relayed(home, leaf);
    const bot = { protocol: 'clientbot', ip: '127.0.0.1', port: leaf.clientPort, trestle_nick: 'Visitor' };
    config.servers.bot = { ...bot, throttle_time: 0 };
    config.permissions['bob!*@*'] = ['core.restart'];
    save();
    await held.trestle.rehash();
    await eventually(() => held.trestle.networks.get('bot').connected, true);
    bob.say('Visitor', 'restart');
    await bob.expect(/^:Visitor!\S+ NOTICE bob :Restarting/);
    await held.workers[1].started;
  });

  it('lets a running command finish first', async () => {
    const { ann, held } = await relayed(home, leaf);
    const [{ trestle }] = held.workers;
    let finish;
    const handler = (irc) => new Promise((resolve) => (finish = resolve)).then(() => irc.reply('Finished.'));
    trestle.running.plugins.loaded.get('gate').mainBot.addCmd('slow', { help: 'Waits.' }, handler);
    ann.say('Trestle', 'slow');
    await eventually(() => typeof finish, 'function');
    await trestle.worker.restart();
    await ask(ann, 'Trestle', 'status');
    finish();
    await ann.expect(/Finished\./);
    await held.workers[1].started;
  });
});
