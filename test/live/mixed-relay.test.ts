import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { ask, startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';
import { botArrived, done, eventually, members, tagged } from './support/relayed.ts';

// These IRCds are leaves in relay.test.ts. Here each is the home of a channel, and InspIRCd is the leaf.
describeLive(['hybrid', 'ircu', 'nefarious', 'ngircd'], (kind) => {
  let home;
  let leaf;
  let serial = 0;
  beforeAll(async () => {
    [home, leaf] = await Promise.all([startIrcd(kind), startIrcd('inspircd3')]);
  });
  afterAll(() => Promise.all([home?.stop(), leaf?.stop()]));

  async function connect(ircd, nick, options) {
    const client = await ircd.connect(nick, options);
    onTestFinished(() => client.quit());
    return client;
  }

  async function scene() {
    const chan = `#mixed${++serial}`;
    const [ann, bob] = await Promise.all([connect(home, 'ann'), connect(leaf, 'bob')]);
    await ann.join(chan);
    const observed = await startObserved({
      servers: { home: { ...home.link, autoconnect: 1 }, leaf: leaf.link },
      plugins: ['relay'],
      permissions: { 'ann!*@*': ['*'] },
    });
    onTestFinished(() => expect(observed.errors()).toEqual([]));
    await Promise.all([observed.linked('home'), observed.linked('leaf'), botArrived(ann)]);
    await done(ann, `create ${chan}`);
    await done(ann, `link home ${chan} leaf${chan}`);
    await eventually(async () => (await bob.whois('ann/home')) !== null, true);
    await bob.join(chan);
    const onBoth = (read, expected) =>
      eventually(() => Promise.all([read(ann, chan), read(bob, chan)]), [expected, expected]);
    await onBoth(members, { ann: '@', bob: '' });
    return { ...observed, ann, bob, chan, onBoth };
  }

  it('shares messages, statuses, modes, bans, the topic and kicks, and keeps them through a relink', async () => {
    const { trestle, ann, bob, chan, onBoth } = await scene();
    ann.say(chan, 'from home');
    await bob.expect(/^:ann\/home!\S+ PRIVMSG \S+ :from home/);
    bob.say(chan, 'from the leaf');
    const { nick: clone } = await ann.expect(new RegExp(`^:${tagged('bob', 'leaf')}!\\S+ PRIVMSG \\S+ :from the leaf`));

    ann.send(`MODE ${chan} +o ${clone}`);
    await onBoth(members, { ann: '@', bob: '@' });
    bob.send(`MODE ${chan} +mlb 40 troll!*@*`);
    bob.send(`TOPIC ${chan} :From the leaf`);
    async function settings(client) {
      const { m, l } = await client.modes(chan);
      return [m, l, await client.list(chan, 'b'), await client.topic(chan), await members(client, chan)];
    }
    const agreed = [true, '40', ['troll!*@*'], 'From the leaf', { ann: '@', bob: '@' }];
    await onBoth(settings, agreed);

    trestle.networks.get('home').disconnect('test');
    await eventually(() => members(ann, chan), { ann: '@' });
    trestle.networks.get('home').connect();
    await onBoth(settings, agreed);
    expect(await ask(ann, 'Trestle', 'resync')).toEqual(['Done. Nothing differed.']);

    ann.send(`KICK ${chan} ${clone} :out`);
    await bob.expect(/^:ann\/home!\S+ KICK \S+ bob :?out/);
  });

  it('brings in a user whose nick, ident and host are not legal at home', async () => {
    const { trestle, ann, chan, hooksNamed } = await scene();
    const odd = await connect(leaf, `[${'long'.repeat(7)}]`, { ident: '_-[x]' });
    const irc = trestle.networks.get('leaf');
    await eventually(async () => irc.findUser(odd.nick) !== undefined, true);
    irc.proto.updateClient(irc.findUser(odd.nick).uid, 'host', '.odd/1_host');
    await odd.join(chan);
    odd.say(chan, 'here I am');
    await ann.expect(/^:\[long\S+[/|]leaf!\S+ PRIVMSG \S+ :here I am/);
    expect(await ask(ann, 'Trestle', 'resync')).toEqual(['Done. Nothing differed.']);
    expect(hooksNamed('KILL')).toEqual([]);
  });
});
