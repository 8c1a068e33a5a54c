import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { ircdKinds, startIrcd, whyUnavailable } from '../../src/testing/ircd/index.ts';
import { ask, startObserved } from '../support/observed.ts';
import { describeProfiles } from './support/live.ts';
import { botArrived, done, eventually, members, tagged } from './support/relayed.ts';
import { logIn, registerChannel } from './support/services.ts';

const TAG_CAPS = ['message-tags'];
const WITH_TAGS = /inspircd|unreal/;
/** The list letter and the mask that mute `loud`. */
const muteOn = (kind) => {
  if (/solanum|charybdis/.test(kind)) return ['q', 'loud!*@*'];
  if (/inspircd/.test(kind)) return ['b', 'm:loud!*@*'];
  return kind === 'unrealircd' ? ['b', '~quiet:loud!*@*'] : undefined;
};

// Each IRCd is a leaf of InspIRCd 3. The third network is UnrealIRCd where that is installed.
const third = (await whyUnavailable('unrealircd')) ? 'inspircd3' : 'unrealircd';

describeProfiles(ircdKinds, (kind, profile) => {
  const kinds = { a: 'inspircd3', b: kind, c: third };
  const ircds = {};
  let serial = 0;
  beforeAll(async () => {
    for (const [name, one] of Object.entries(kinds)) ircds[name] = await startIrcd(one, profile);
  });
  afterAll(() => Promise.all(Object.values(ircds).map((ircd) => ircd.stop())));

  // These clients ask the server for its state many times a second, which stock flood limits would stretch to minutes.
  async function connect(network, nick, options = {}) {
    const client = await ircds[network].connect(nick, { capabilities: TAG_CAPS, unlimited: true, ...options });
    onTestFinished(() => client.quit());
    return client;
  }

  /** ann of `a` is op in `home`, which bob of `b` and cat of `c` see as `leaf`. */
  async function scene(blocks = {}) {
    const [home, leaf] = [`#home${++serial}`, `#leaf${serial}`];
    const [ann, bob, cat] = await Promise.all([connect('a', 'ann'), connect('b', 'bob'), connect('c', 'cat')]);
    await ann.join(home);
    await ann.request(`MODE ${home} +nt`);
    const servers = Object.fromEntries(
      Object.entries(ircds).map(([name, { link }]) => [name, { ...link, autoconnect: 1, ...blocks[name] }]),
    );
    const observed = await startObserved({ servers, plugins: ['relay'], permissions: { 'ann!*@*': ['*'] } });
    onTestFinished(() => expect(observed.errors()).toEqual([]));
    await Promise.all(Object.keys(ircds).map(observed.linked));
    await botArrived(ann);
    await done(ann, `create ${home}`);
    for (const name of 'bc') await done(ann, `link a ${home} ${name}${leaf}`);
    const views = [
      [ann, home],
      [bob, leaf],
      [cat, leaf],
    ];
    for (const client of [bob, cat]) {
      await eventually(() => members(client, leaf).then(({ ann }) => ann), '@');
      await client.join(leaf);
    }
    const everywhere = (read, expected) =>
      eventually(() => Promise.all(views.map((view) => read(...view))), [expected, expected, expected]);
    await everywhere(members, { ann: '@', bob: '', cat: '' });
    return { ...observed, ann, bob, cat, home, leaf, everywhere };
  }

  it('shares members, messages, modes, bans, the topic and kicks', async () => {
    const { ann, bob, cat, home, leaf, everywhere } = await scene();
    bob.say(leaf, '\x01ACTION waves\x01');
    await ann.expect(new RegExp(`^:bob/b!\\S+ PRIVMSG ${home} :\x01ACTION waves`));
    await cat.expect(new RegExp(`^:${tagged('bob', 'b')}!\\S+ PRIVMSG ${leaf} :\x01ACTION waves`));
    ann.say('bob/b', 'psst');
    await bob.expect(new RegExp(`^:${tagged('ann', 'a')}!\\S+ PRIVMSG bob :?psst`));

    ann.send(`MODE ${home} +obk bob/b x!*@* one`);
    await everywhere(members, { ann: '@', bob: '@', cat: '' });
    bob.send(`MODE ${leaf} +l 50`);
    bob.send(`TOPIC ${leaf} :from b`);
    await everywhere((client, channel) => client.topic(channel), 'from b');
    await everywhere(
      async (client, channel) => {
        const { k, l } = await client.modes(channel);
        return [k, l, await client.list(channel, 'b')];
      },
      ['one', '50', ['x!*@*']],
    );

    const mute = muteOn(kind);
    if (mute) {
      ann.send(`MODE ${home} -b+b x!*@* m:loud!*@*`);
      await eventually(() => bob.list(leaf, mute[0]), [mute[1]]);
      bob.send(`MODE ${leaf} -${mute.join(' ')}`);
      await everywhere((client, channel) => client.list(channel, 'b'), []);
    }

    cat.send('NICK kitty');
    await everywhere(members, { ann: '@', bob: '@', kitty: '' });
    const clone = Object.keys(await bob.names(leaf)).find((nick) => nick.startsWith('kitty'));
    bob.send(`KICK ${leaf} ${clone} :out`);
    await cat.expect(new RegExp(`^:${tagged('bob', 'b')}!\\S+ KICK ${leaf} kitty :?out`));
    await eventually(() => ann.whois('kitty/c'), null);
    expect(ann.lines.filter((line) => line.includes('waves'))).toHaveLength(1);
  });

  it('returns a killed clone, holds a mode delta, and outlasts a relink and a reload', async () => {
    const { trestle, ann, bob, home, leaf, everywhere } = await scene();
    await bob.oper();
    const clone = Object.keys(await bob.names(leaf)).find((nick) => nick.startsWith('ann'));
    bob.send(`KILL ${clone} :test`);
    await bob.expect(new RegExp(`^:${tagged('ann', 'a')}!\\S+ JOIN`));
    await everywhere(members, { ann: '@', bob: '', cat: '' });

    ann.send(`MODE ${home} +o bob/b`);
    await done(ann, `modedelta ${home} key,leafkey`);
    await eventually(async () => [(await bob.modes(leaf)).k, (await members(bob, leaf)).bob], ['leafkey', '@']);
    bob.send(`MODE ${leaf} -k leafkey`);
    await bob.expect(/Your mode change in \S+ was undone/);
    await eventually(async () => (await bob.modes(leaf)).k, 'leafkey');
    await done(ann, `modedelta ${home} -`);
    await everywhere(async (client, channel) => (await client.modes(channel)).k, undefined);

    await ann.sync();
    await trestle.reloadPlugin('relay');
    bob.say(leaf, 'after the reload');
    await ann.expect(/after the reload/);
    expect((await ann.sync()).filter((line) => /QUIT|MODE|JOIN/.test(line))).toEqual([]);
    trestle.networks.get('b').disconnect('test');
    await ann.expect(/^:bob\/b!\S+ QUIT/);
    await eventually(() => members(bob, leaf), { bob: '@' });
    trestle.networks.get('b').connect();
    await everywhere(members, { ann: '@', bob: '@', cat: '' });
    expect(await ask(ann, 'Trestle', 'resync')).toEqual(['Done. Nothing differed.']);
  });

  it('carries long and odd text whole, and converts between encodings', async () => {
    const { ann, bob, cat, home, leaf } = await scene({ c: { encoding: 'latin1' } });
    const long = `${'ü'.repeat(150)} ${'word '.repeat(30)}end`;
    ann.say(home, long);
    await bob.expect(/end$/);
    const pieces = bob.received.filter(({ command }) => command === 'PRIVMSG').map(({ params }) => params[1]);
    expect(pieces.map((piece) => piece.replace(/^\.\.\. /, '')).join('')).toBe(long);

    const odd = Buffer.from([0x02, 0xff, 0xfe, 0x02, 0x21]);
    ann.send(Buffer.concat([Buffer.from(`PRIVMSG ${home} :odd `), odd]));
    expect((await bob.expect(/:odd /)).bytes.subarray(-odd.length)).toEqual(odd);
    ann.say(home, 'café ☃');
    expect((await cat.expect(/:caf/)).bytes.toString('latin1')).toMatch(/:café \?$/);
    cat.send(Buffer.from(`PRIVMSG ${leaf} :voilà`, 'latin1'));
    await ann.expect(/:voilà$/);
  });

  if (WITH_TAGS.test(kind))
    it('carries typing, and points a reply at the local copy', async () => {
      const { ann, bob, home, leaf } = await scene();
      ann.send(`@+typing=active TAGMSG ${home}`);
      expect((await bob.expect(/TAGMSG/)).tags['+typing']).toBe('active');
      const dan = await connect('a', 'dan');
      await dan.join(home);
      ann.say(home, 'seen by dan');
      const [original, copy] = await Promise.all([dan.expect(/seen by dan/), bob.expect(/seen by dan/)]);
      bob.send(`@+draft/reply=${copy.tags.msgid} PRIVMSG ${leaf} :reply to that`);
      expect((await dan.expect(/reply to that/)).tags['+draft/reply']).toBe(original.tags.msgid);
    });

  if (kind !== 'inspircd3') return;

  if (profile.production)
    it("holds home's MLOCK on the leaves, and ends a fight with a leaf's Anope", async () => {
      const { ann, bob, cat, home, leaf, everywhere, logged } = await scene({ b: { relay_claim_bounce_limit: 2 } });
      async function register(client, channel) {
        await logIn(client);
        await registerChannel(client, channel);
      }
      await register(ann, home);
      ann.say('ChanServ', `MODE ${home} LOCK ADD +m`);
      ann.send(`MODE ${home} +oo bob/b cat/c`);
      await everywhere(
        async (client, channel) => [(await client.modes(channel)).m, (await members(client, channel)).cat],
        [true, '@'],
      );
      cat.send(`MODE ${leaf} -m`);
      await cat.expect(/was undone: a has locked the mode moderated/);
      await everywhere(async (client, channel) => (await client.modes(channel)).m, true);
      expect(await bob.modes(leaf)).not.toHaveProperty('r');

      // Anope itself gives up after a few rounds in one second, hence the low limit.
      await register(bob, leaf);
      bob.say('ChanServ', `MODE ${leaf} LOCK ADD +i`);
      await logged(/keeps changing the mode inviteonly in b#leaf/);
      await eventually(async () => (await bob.modes(leaf)).i, true);
      expect(await ann.modes(home)).not.toHaveProperty('i');
    });

  if (profile.production) return;

  it('keeps a confirmed link through kill -9', async () => {
    const [ann, bob] = await Promise.all([connect('a', 'ann'), connect('b', 'bob')]);
    await ann.join('#kept');
    const { folder } = ircds.a;
    const config = {
      trestle: { data_dir: folder, pid_dir: folder },
      servers: { a: ircds.a.link, b: ircds.b.link },
      plugins: ['relay'],
      permissions: { 'ann!*@*': ['*'] },
    };
    await writeFile(join(folder, 'kept.yml'), JSON.stringify(config));
    async function start() {
      const child = spawn(process.execPath, ['--import', 'tsx', 'src/cli/main.ts', 'run', join(folder, 'kept.yml')], {
        stdio: 'ignore',
      });
      const exited = once(child, 'exit');
      const kill = () => child.kill('SIGKILL') && exited;
      onTestFinished(kill);
      await Promise.all([botArrived(ann), botArrived(bob)]);
      return kill;
    }
    const kill = await start();
    await done(ann, 'create #kept');
    ann.say('Trestle', 'link a #kept b#kept');
    await ann.expect(/Done.*is linked/);
    await kill();
    await eventually(() => Promise.all([ann.whois('Trestle'), bob.whois('Trestle')]), [null, null]);
    await start();
    await eventually(() => members(bob, '#kept'), { ann: '@' });
  });
});
