import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { startObserved } from '../support/observed.ts';
import { describeLive, productionKinds } from './support/live.ts';
import { botArrived, done, eventually, members } from './support/relayed.ts';
import { logIn } from './support/services.ts';

let serial = 0;

/** Starts `kind` as the network `x`, and InspIRCd 3 as `y`, for the tests of one suite. */
function useNetworks(kind) {
  const ircds = {};
  beforeAll(async () => {
    ircds.x = await startIrcd(kind, {
      production: productionKinds.includes(kind),
      extraConfig: kind === 'inspircd4' ? '<redirect extban="yes">' : '',
    });
    ircds.y = await startIrcd('inspircd3', { production: true });
  });
  afterAll(() => Promise.all(Object.values(ircds).map((ircd) => ircd.stop())));

  async function connect(network, nick, options) {
    const client = await ircds[network].connect(nick, { unlimited: true, ...options });
    onTestFinished(() => client.quit());
    return Object.assign(client, { network });
  }

  /** ann is op at `home`. bob is on the other network, which Trestle visits as a client if `asBot` is set. */
  async function scene(home, { asBot = false } = {}) {
    const leaf = home === 'x' ? 'y' : 'x';
    const chan = `#rules${++serial}`;
    const [ann, bob] = await Promise.all([connect(home, 'ann'), connect(leaf, 'bob')]);
    await ann.join(chan);
    if (asBot) await bob.join(chan);
    const visit = { protocol: 'clientbot', ip: '127.0.0.1', port: ircds[leaf].clientPort, throttle_time: 0 };
    const observed = await startObserved({
      servers: { [home]: ircds[home].link, [leaf]: asBot ? visit : ircds[leaf].link },
      plugins: ['relay', 'relay_clientbot'],
      permissions: { 'ann!*@*': ['*'] },
    });
    onTestFinished(() => expect(observed.errors()).toEqual([]));
    await Promise.all([observed.linked('x'), observed.linked('y'), botArrived(ann)]);
    await done(ann, `create ${chan}`);
    await done(ann, `link ${home} ${chan} ${leaf}${chan}`);
    await eventually(async () => (await bob.request(`MODE ${chan}`)).some(({ command }) => command === '324'), true);
    if (!asBot) await bob.join(chan);
    await eventually(() => members(ann, chan), { ann: '@', bob: '' });
    const clone = Object.keys(await ann.names(chan)).find((nick) => nick.startsWith('bob'));

    /** Waits until Trestle has read all that `from` sent, and `to` has all that followed from it. */
    async function settle(from, to) {
      const marker = `marker${++serial}`;
      from.say('Trestle', marker);
      await from.expect(new RegExp(`no command ${marker}\\.`));
      // This is sent unasked, since Solanum lets Trestle's bot be written to only ten times in a row.
      observed.trestle.networks.get(to.network).msg(to.nick, marker, { notice: true });
      await to.expect(new RegExp(`NOTICE \\S+ :?${marker}$`));
    }
    const set = async (modes, op = ann) => {
      op.send(`MODE ${chan} ${modes}`);
      await settle(op, op === ann ? bob : ann);
    };
    /** Whether a line from `speaker` to the channel, or to `target`, reaches `listener` on the other network. */
    async function isHeard(speaker, listener, target = chan, text = `line ${++serial}`) {
      await settle(listener, speaker);
      speaker.say(target, text);
      await settle(speaker, listener);
      return listener.received.some((line) => line.command === 'PRIVMSG' && line.params[1] === text);
    }
    const bansOnBoth = (expected) =>
      eventually(() => Promise.all([ann.list(chan, 'b'), bob.list(chan, 'b')]), expected);
    const annsClone = async () => Object.keys(await bob.names(chan)).find((nick) => nick.startsWith('ann'));
    return { ...observed, ann, bob, clone, chan, set, settle, isHeard, bansOnBoth, annsClone };
  }
  return { connect, scene };
}

const WRAPPED_BANS = {
  inspircd3: ['*!pest@*#other'],
  inspircd4: ['*!pest@*#other', 'redirect:#other:*!pest@*'],
  unrealircd: ['~time:10:*!pest@*', '~time:10:~forward:#other:*!pest@*'],
  solanum: ['*!pest@*$#other'],
};
const NOT_LOGGED_IN = { inspircd3: 'U:*!*@*', inspircd4: '!account:*', unrealircd: '~account:0', solanum: '$~a' };
const IN_STAFF = {
  inspircd3: 'j:@#staff',
  inspircd4: 'j:@#staff',
  unrealircd: '~channel:@#staff',
  solanum: '$c:#staff',
};
const muteOn = (kind, mask) => ({ solanum: `q ${mask}`, unrealircd: `b ~quiet:${mask}` })[kind] ?? `b m:${mask}`;

describeLive(productionKinds, (kind) => {
  const { connect, scene } = useNetworks(kind);

  it('holds the inner mask of a timed or forwarding ban, until the ban goes', async () => {
    const { ann, chan, set, bansOnBoth } = await scene('x');
    await ann.join('#other');
    const pest = await connect('y', 'pest', { ident: 'pest' });
    for (const mask of WRAPPED_BANS[kind]) {
      await set(`+b ${mask}`);
      await bansOnBoth([[mask], ['*!pest@*']]);
      pest.send(`JOIN ${chan}`);
      await pest.expect(({ command }) => command === '474');
      await set(`-b ${mask}`);
      await bansOnBoth([[], []]);
    }
  });

  it('keeps out those who are not logged in', async () => {
    const { chan, set } = await scene('x');
    await set(`+b ${NOT_LOGGED_IN[kind]}`);
    const guest = await connect('y', 'guest');
    guest.send(`JOIN ${chan}`);
    await guest.expect(({ command }) => command === '474');
    await logIn(guest);
    await guest.join(chan);
  });

  it('opens nothing to a stranger who creates the channel that an exception names', async () => {
    const { ann, chan, set } = await scene('x');
    await ann.join('#staff');
    await set(`+iI ${IN_STAFF[kind]}`);
    await ann.expect(/^:Trestle!\S+ NOTICE ann :.*\+I \S+#staff holds on x only/);
    const stranger = await connect('y', 'stranger');
    await stranger.join('#staff');
    stranger.send(`JOIN ${chan}`);
    await stranger.expect(({ command }) => command === '473');
  });

  it('opens nothing to a stranger who registers the account that an exception names', async () => {
    const { ann, chan, set } = await scene('x');
    await set(`+iI ${{ unrealircd: '~account:', solanum: '$a:' }[kind] ?? 'R:'}namesake`);
    await ann.expect(/^:Trestle!\S+ NOTICE ann :.*namesake holds on x only/);
    const namesake = await connect('y', 'namesake');
    await logIn(namesake);
    namesake.send(`JOIN ${chan}`);
    await namesake.expect(({ command }) => command === '473');
  });

  it('lets a quieted user speak neither by nick, nor by topic, nor by quitting', async () => {
    const { ann, bob, clone, chan, set, settle, isHeard } = await scene('x');
    await set(`-t+${muteOn(kind, `${clone}!*@*`)}`);
    bob.send('NICK spam1');
    await bob.expect(/ NICK :?spam1$/);
    bob.send(`TOPIC ${chan} :spam2`);
    await settle(bob, ann);
    expect(await isHeard(bob, ann, chan, 'spam3')).toBe(false);
    await bob.quit('spam4');
    await ann.expect(({ command }) => command === 'QUIT');
    expect(ann.lines.filter((line) => /spam\d/.test(line))).toEqual([]);
  });

  it("holds a user to a quiet or ban on their clone's nick", async () => {
    const { ann, bob, clone, chan, set, isHeard } = await scene('x');
    await set(`+${muteOn(kind, `${clone}!*@*`)}`);
    expect(await isHeard(bob, ann)).toBe(false);
    await bob.expect(/^:Trestle!\S+ NOTICE bob :.*you are muted/);
    await set(`+v ${clone}`);
    expect(await isHeard(bob, ann)).toBe(true);
    await set(`+b ${clone}!*@*`);
    bob.send(`PART ${chan}`);
    bob.send(`JOIN ${chan}`);
    await bob.expect(/ KICK \S+ bob :You cannot join: you are banned/);
    await eventually(() => members(ann, chan), { ann: '@' });
  });

  it('silences a user of a bot connection who is quieted, or has no voice under +m', async () => {
    const { ann, bob, clone, set, isHeard } = await scene('x', { asBot: true });
    await set(`+${muteOn(kind, `${clone}!*@*`)}`);
    expect(await isHeard(bob, ann)).toBe(false);
    await set(`-${muteOn(kind, `${clone}!*@*`)}`);
    expect(await isHeard(bob, ann)).toBe(true);
    await set('+m');
    expect(await isHeard(bob, ann)).toBe(false);
    await set(`+v ${clone}`);
    expect(await isHeard(bob, ann)).toBe(true);
  });

  it("keeps a banned user of a bot connection away once kicked, and brings them back with the ban's end", async () => {
    const { ann, bob, clone, chan, set, isHeard } = await scene('x', { asBot: true });
    await set(`+b ${clone}!*@*`);
    ann.send(`KICK ${chan} ${clone}`);
    expect(await isHeard(bob, ann)).toBe(false);
    expect(await members(ann, chan)).toEqual({ ann: '@' });
    await set(`-b ${clone}!*@*`);
    expect(await isHeard(bob, ann)).toBe(true);
  });

  it('says where an auditorium cannot hold', async () => {
    const { ann, bob, chan, set } = await scene('y');
    await set('+u');
    if (kind.startsWith('inspircd')) expect(await bob.modes(chan)).toHaveProperty('u');
    else await ann.expect(/NOTICE ann :.*The mode auditorium \(\+u\) cannot hold on x\./);
  });

  it('keeps a guest from writing to someone who takes messages from accounts only', async () => {
    const { ann, bob, isHeard, annsClone } = await scene('x');
    await ann.request('MODE ann +R');
    expect(await isHeard(bob, ann, await annsClone())).toBe(false);
    await bob.expect(/^:Trestle!\S+ NOTICE bob :.*(not delivered|was refused)/);
    await logIn(bob);
    // Solanum judges for itself, and a clone has no account there.
    expect(await isHeard(bob, ann, await annsClone())).toBe(kind !== 'solanum');
  });

  it('passes on nothing that a banned user says from outside', async () => {
    const { ann, chan, set, settle } = await scene('y');
    await set('-n+b pest!*@*');
    const pest = await connect('x', 'pest');
    pest.say(chan, 'from outside');
    await settle(pest, ann);
    expect(ann.lines.filter((line) => /from outside/.test(line))).toEqual([]);
  });

  if (kind === 'solanum')
    it('shows its ops alone what a user without voice writes to them under +z', async () => {
      const { ann, bob, chan, set, isHeard } = await scene('x');
      const cat = await connect('x', 'cat');
      await cat.join(chan);
      await set('+z');
      expect(await isHeard(bob, ann, `@${chan}`)).toBe(true);
      expect(await isHeard(bob, cat, `@${chan}`)).toBe(false);
    });

  if (kind !== 'unrealircd')
    it('lets only an accepted clone write to someone with +g', async () => {
      const { ann, bob, clone, settle, isHeard, annsClone, trestle } = await scene('x');
      await ann.request('MODE ann +g');
      const target = await annsClone();
      expect(await isHeard(bob, ann, target)).toBe(false);
      await ann.expect(({ command, params }) => command === '718' && params[1] === clone);
      ann.send(`ACCEPT ${clone}`);
      await settle(ann, bob);
      ann.say('Trestle', 'reload relay');
      await ann.expect(/NOTICE ann :.*[Rr]eloaded/);
      expect(await isHeard(bob, ann, target)).toBe(true);
      ann.send(`ACCEPT -${clone}`);
      await settle(ann, bob);
      expect(await isHeard(bob, ann, target)).toBe(false);
      expect(trestle.networks.get('x').findUser(clone).servicesAccount).toBe('');
    });

  if (kind.startsWith('inspircd')) {
    it("lets a leaf's timed ban expire everywhere, but no oper lift one", async () => {
      const { bob, clone, chan, set, bansOnBoth } = await scene('y');
      await set(`+ob ${clone} kept!*@*`);
      bob.send(`TBAN ${chan} 2 timed!*@*`);
      await bansOnBoth([0, 1].map(() => expect.arrayContaining(['kept!*@*', 'timed!*@*'])));
      const oper = await connect('x', 'oper');
      await oper.oper();
      oper.send(`SAMODE ${chan} -b timed!*@*`);
      await oper.expect(/NOTICE oper :Your mode change .* was undone/);
      bob.send(`TBAN ${chan} 2 brief!*@*`);
      await bob.expect(/MODE \S+ -b :?brief/, { timeout: 15_000 });
      await bansOnBoth([0, 1].map(() => expect.toSatisfy((masks) => masks.toSorted().join() === 'kept!*@*,timed!*@*')));
    });

    it("lets a leaf's IRCd ban and kick a flooder", async () => {
      const { ann, bob, chan, set } = await scene('y');
      await set('+f *3:5');
      for (let line = 0; line < 4; line++) bob.say(chan, `flood ${line}`);
      await ann.expect(/ KICK \S+ bob\/x /);
      expect(await ann.list(chan, 'b')).toHaveLength(1);
      bob.send(`JOIN ${chan}`);
      await bob.expect(({ command }) => command === '474');
    });

    it("lets a leaf's IRCd carry out an autoop entry", async () => {
      const { ann, chan, set } = await scene('y');
      await set('+w o:*!friend@*');
      await (await connect('x', 'friend', { ident: 'friend' })).join(chan);
      await eventually(() => members(ann, chan), { ann: '@', bob: '', friend: '@' });
    });
  }

  if (kind === 'unrealircd') {
    it("lets a leaf's flood protection stop a flood, but not SAMODE pass for it", async () => {
      const { ann, bob, clone, chan, set, settle } = await scene('y');
      await set(`+o ${clone}`);
      await set('+f [4m#m]:15', bob);
      await bob.oper();
      bob.send(`SAMODE ${chan} +m`);
      await bob.expect(/MODE \S+ -m/);
      const flooder = await connect('x', 'flooder');
      await logIn(flooder);
      await flooder.join(chan);
      for (let line = 0; line < 20; line++) flooder.say(chan, `flood ${line}`);
      await settle(flooder, ann);
      expect(await ann.modes(chan)).toHaveProperty('m');
      expect(await bob.modes(chan)).toHaveProperty('m');
    });

    it("lets a leaf's flood protection quiet a guest", async () => {
      const { ann, bob, clone, chan, set, settle } = await scene('y');
      await set(`+o ${clone}`);
      await set('+f [4m#m]:15', bob);
      const flooder = await connect('x', 'flooder');
      await flooder.join(chan);
      for (let line = 0; line < 20; line++) flooder.say(chan, `flood ${line}`);
      await settle(flooder, ann);
      expect(ann.lines.filter((line) => /:flood \d/.test(line))).toHaveLength(5);
      expect(await bob.list(chan, 'b')).toEqual([expect.stringContaining('~quiet:~security-group:unknown-users')]);
    });

    it('holds its quiet on unknown users against the guests of other networks', async () => {
      const { ann, bob, chan, set, settle, isHeard } = await scene('x');
      await set('+f [4m#m]:15');
      const flooder = await connect('x', 'flooder');
      await flooder.join(chan);
      for (let line = 0; line < 8; line++) flooder.say(chan, `flood ${line}`);
      await ann.expect(/MODE \S+ \+b ~time:\d+:~quiet:~security-group:unknown-users/);
      await settle(ann, bob);
      expect(await isHeard(bob, ann)).toBe(false);
      await logIn(bob);
      expect(await isHeard(bob, ann)).toBe(true);
    });

    it("lets a leaf's IRCd ban a user who floods alone", async () => {
      const { ann, bob, clone, chan, set } = await scene('y');
      await set(`+o ${clone}`);
      await set('+f [3t#b]:15', bob);
      const flooder = await connect('x', 'flooder');
      await flooder.join(chan);
      for (let line = 0; line < 5; line++) flooder.say(chan, `flood ${line}`);
      await ann.expect(/ KICK \S+ flooder\/x /);
      expect(await ann.list(chan, 'b')).toHaveLength(1);
    });
  }
});

describeLive([...productionKinds, 'charybdis', 'hybrid', 'ircu', 'nefarious', 'ngircd'], (kind) => {
  const { connect, scene } = useNetworks(kind);

  it('hears a banned user whom an exception for their real name lets speak', async () => {
    const { bob, chan, set, isHeard } = await scene('y');
    const cat = await connect('y', 'cat');
    await cat.join(chan);
    await set('+be cat*!*@* r:cat');
    expect(await isHeard(cat, bob)).toBe(true);
  });

  if (kind === 'hybrid')
    it.each(['+R', '+g'])('keeps a guest from writing to someone with %s', async (mode) => {
      const { ann, bob, isHeard, annsClone } = await scene('x');
      await ann.request(`MODE ann ${mode}`);
      expect(await isHeard(bob, ann, await annsClone())).toBe(false);
      await bob.expect(/^:Trestle!\S+ NOTICE bob :.*(not delivered|was refused)/);
    });

  if (kind === 'ircu' || kind === 'ngircd')
    it('has its users held to a quiet and an extban, which it lacks', async () => {
      const { ann, bob, chan, set, isHeard } = await scene('y');
      await set('+b m:bob!*@*');
      expect(await isHeard(bob, ann)).toBe(false);
      await set('+b r:bob');
      bob.send(`PART ${chan}`);
      bob.send(`JOIN ${chan}`);
      await bob.expect(/ KICK .*You cannot join/);
      await eventually(() => members(ann, chan), { ann: '@' });
    });

  it('hears a halfop under +m, and a user who is logged in under +M, but no guest', async () => {
    const { ann, bob, chan, set, isHeard } = await scene('y');
    const cat = await connect('y', 'cat');
    await cat.join(chan);
    await set('+mh cat');
    expect(await isHeard(cat, bob)).toBe(true);
    await set('-mh+M cat');
    await logIn(cat);
    expect(await isHeard(cat, bob)).toBe(true);
    expect(await isHeard(bob, ann)).toBe(false);
    await set('-M');
    await eventually(() => members(bob, chan), { ann: '@', bob: '', cat: '' });
    expect((await bob.whois(Object.keys(await bob.names(chan)).find((nick) => /^cat/.test(nick)))).account).toBeFalsy();
  });
});
