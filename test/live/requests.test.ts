import { expect, it } from 'vitest';
import { describeLive, productionKinds } from './support/live.ts';
import { relayedPair } from './support/pair.ts';
import { eventually, members, tagged } from './support/relayed.ts';
import { connectServicesRoot } from './support/services.ts';

const PRODUCTION = { production: true };

describeLive(productionKinds, (kind) => {
  const scene = relayedPair([kind, PRODUCTION], [kind, { ...PRODUCTION, services: 'none' }]);
  const isInspircd = kind.startsWith('inspircd');

  if (kind !== 'unrealircd')
    it("takes an op's REMOVE of a clone for a kick", async () => {
      const { ann, bob, chan, cloneOf } = await scene();
      ann.send(`REMOVE ${chan} ${await cloneOf(ann, 'bob')} :enough`);
      await bob.expect(new RegExp(`^:${tagged('ann', 'home')}!\\S+ KICK ${chan} bob :?enough`));
      await eventually(() => members(ann, chan), { ann: '@' });
    });

  if (kind !== 'solanum') {
    it("takes SAPART for a kick: home's counts, and a leaf oper's is undone", async () => {
      const { ann, bob, chan, cloneOf, onBoth } = await scene();
      await Promise.all([ann.oper(), bob.oper()]);
      bob.send(`SAPART ${await cloneOf(bob, 'ann')} ${chan} :out`);
      await bob.expect(/^:ann\/home!\S+ PART \S+ :"?Removed by bob: out/);
      await bob.expect(/Your kick of ann\/home in \S+ was undone/);
      await onBoth({ ann: '@', bob: '' });
      ann.send(`SAPART bob/leaf ${chan} :out`);
      await bob.expect(/^:ann\/home!\S+ KICK \S+ bob :?out/);
    });

    it('refuses aloud to move a clone, and carries out what services ask', async () => {
      const { ircds, ann, bob, chan, hooksNamed } = await scene();
      const root = await connectServicesRoot(ircds.home);
      root.send('SAJOIN bob/leaf #elsewhere');
      await root.expect(
        /NOTICE root :bob\/leaf did not follow the request to join #elsewhere: it only shows a user of leaf/,
      );
      expect(hooksNamed('REQUEST_REFUSED')).toHaveLength(1);
      root.say('OperServ', `SVSPART bob/leaf ${chan} out`);
      await bob.expect(/ KICK \S+ bob /);
      await eventually(() => members(ann, chan), { ann: '@' });
      await root.quit();
    });
  }

  if (kind === 'unrealircd')
    it('joins a bot where an oper sends it', async () => {
      const { ann } = await scene();
      await ann.oper();
      await ann.join('#staff');
      ann.send('SAJOIN Trestle #staff');
      await ann.expect(/^:Trestle!\S+ JOIN :?#staff/);
    });

  if (isInspircd) {
    it.each(['SAQUIT bob/leaf :gone', 'CLEARCHAN CHANNEL KICK :gone', 'CLEARCHAN CHANNEL KILL :gone'])(
      'removes the real user from the channel for %s',
      async (line) => {
        const { ann, bob, chan } = await scene();
        await ann.oper();
        ann.send(line.replace('CHANNEL', chan));
        await bob.expect(/ KICK \S+ bob :?.*gone/);
        await eventually(() => ann.whois('bob/leaf'), null);
        expect(await ann.names(chan)).toHaveProperty('Trestle');
      },
    );

    it('has a clone give up its nick for NICKLOCK, and says that it took another', async () => {
      const { ann } = await scene();
      await ann.oper();
      ann.send('NICKLOCK bob/leaf locked');
      await ann.expect(/^:bob\/leaf!\S+ NICK :?bob\/\/leaf/);
      await ann.expect(/did not follow the request to take the nick locked/);
    });

    it('links again when a module brings a mode, so that later arguments keep their place', async () => {
      const { ann, bob, chan, home, logged, until } = await scene();
      await ann.oper();
      ann.send('UNLOADMODULE nickflood');
      await logged(/nickflood was unloaded/);
      await until(() => home.connected && !home.channelModes.get('nickflood'));
      ann.send('LOADMODULE nickflood');
      ann.send(`MODE ${chan} +Fb 3:5 pest!*@*`);
      await eventually(async () => [(await bob.modes(chan)).F, await bob.list(chan, 'b')], ['3:5', ['pest!*@*']]);
    });
  }

  if (kind === 'unrealircd')
    it("matches $ircop against an oper's class, and against the title that WHOIS shows", async () => {
      const { ann, chan, home, leaf, until } = await scene({ relay: { hideoper: false } });
      const matches = (mask, irc = home, nick = 'ann') => irc.matchHost(mask, irc.findUser(nick).uid);
      await ann.oper();
      await until(() => matches('$ircop:netadmin*'));
      // A clone gets its oper type when it is introduced.
      ann.send(`PART ${chan}`);
      await until(() => !leaf.findUser('ann/home'));
      await ann.join(chan);
      await until(() => leaf.findUser('ann/home'));
      const masks = ['$ircop:IRC?Operator', '!$ircop:*operator*', '$ircop:*service*', '$ircop:locop'];
      expect(masks.map((mask) => matches(mask))).toEqual([true, false, false, false]);
      expect(matches('$ircop:IRC?Operator?(on*', leaf, 'ann/home')).toBe(true);
      expect(matches('$ircop:Network?Service', home, 'OperServ')).toBe(true);
      ann.send('MODE ann -o');
      await until(() => !matches('$ircop'));
      expect(matches('$ircop:IRC?Operator')).toBe(false);
    });

  if (kind === 'solanum')
    it("survives a server's text in a channel whose modules expect a user", async () => {
      const { ann, chan, home } = await scene();
      await ann.request(`MODE ${chan} +Rv Trestle`);
      home.proto.notice(home.findServer('leaf.relay').sid, chan, 'from a server');
      await ann.expect(/^:Trestle!\S+ NOTICE \S+ :\[leaf.relay\] from a server/);
    });

  it('answers a labelled command at once, under its label', async () => {
    const { ann } = await scene({ clients: { capabilities: ['labeled-response'] } });
    const answered = async (label, line) => {
      ann.send(`@label=${label} ${line}`);
      const first = await ann.expect(({ tags }) => tags.label === label, { timeout: 10_000 });
      const id = first.command === 'BATCH' && first.params[0].slice(1);
      if (id) await ann.expect(({ params }) => params[0] === `-${id}`, { timeout: 10_000 });
      return ann.received.filter(({ tags }) => tags.batch === id).map(({ command }) => command);
    };
    await answered('one', 'PRIVMSG Trestle :help');
    await answered('two', `PRIVMSG ${ann.received.find(({ nick }) => /^bob/.test(nick)).nick} :hello`);
    const whois = await answered('three', 'WHOIS Trestle Trestle');
    if (!isInspircd) expect(whois).toEqual(expect.arrayContaining(['311', '318']));
  });
});

// InspIRCd leaves these checks to the sender's server, so it has no refusal to pass on.
const FILTERS = { solanum: '+g', unrealircd: '+D', hybrid: '+g', ngircd: '+b' };

describeLive(Object.keys(FILTERS), (kind) => {
  const scene = relayedPair(['inspircd3'], [kind, { uline: false }]);

  it("tells the real sender, once, that the IRCd refused a clone's messages", async () => {
    const { ann, bob, leaf, hooksNamed, until } = await scene();
    await bob.request(`MODE bob ${FILTERS[kind]}`);
    // These go around Relay, which would hold back what it knows to be filtered.
    for (const text of ['one', 'two', 'three'])
      leaf.proto.message(leaf.findUser('ann/home')?.uid ?? 'ann|home', 'bob', text);
    await ann.expect(/NOTICE ann :What you sent to (bob\/leaf|a user) was refused by leaf: ./);
    await until(() => hooksNamed('NUMERIC').length >= 3);
    bob.say(
      Object.keys(await bob.names('#pair1')).find((nick) => /^ann/.test(nick)),
      'end',
    );
    await ann.expect(/:end$/);
    expect(ann.lines.filter((line) => /refused/.test(line))).toHaveLength(1);
  });
});

describeLive(['solanum', 'unrealircd'], (kind) => {
  const scene = relayedPair(['inspircd3'], [kind, { production: true, services: 'none' }]);
  const draft = kind === 'solanum' ? '' : 'draft/';

  it('carries replies and the channel context both ways, under the names that the IRCd knows', async () => {
    const { ann, bob, chan, cloneOf } = await scene({ clients: { capabilities: ['echo-message'] } });
    const idsOf = (pattern) => Promise.all([ann, bob].map(async (client) => (await client.expect(pattern)).tags.msgid));
    ann.say(chan, 'question');
    const copy = await bob.expect(/question/);
    bob.send(`@+${draft}reply=${copy.tags.msgid} PRIVMSG ${chan} :answer`);
    const [atHome, original] = await idsOf(/answer/);
    expect(ann.received.at(-1).tags[`+${draft}reply`]).toBeDefined();
    for (const name of ['+reply', '+draft/reply']) {
      ann.send(`@${name}=${atHome} PRIVMSG ${chan} :thanks`);
      expect((await bob.expect(/thanks/)).tags[`+${draft}reply`]).toBe(original);
    }
    for (const name of ['+channel-context', '+draft/channel-context']) {
      ann.send(`@${name}=${chan} PRIVMSG bob/leaf :aside`);
      const { tags } = await bob.expect(/aside/);
      expect(tags[`+${draft}channel-context`]).toBe(chan);
      bob.send(`@+${draft}reply=${tags.msgid} PRIVMSG ${await cloneOf(bob, 'ann')} :noted`);
      expect((await ann.expect(/noted/)).tags).toHaveProperty([`+${draft}reply`]);
    }
  });
});
