import { expect, it, onTestFinished } from 'vitest';
import { describeLive, productionKinds } from './support/live.ts';
import { relayedPair } from './support/pair.ts';
import { done, eventually, members, tagged } from './support/relayed.ts';
import { connectServicesRoot } from './support/services.ts';

const joinAll = (clients, channel) => Promise.all(clients.map((client) => client.join(channel)));
const countIn = async (client, channel) => Object.keys(await members(client, channel)).length;
/** What makes an oper see Trestle's notices to opers. */
const SNOMASK = { unrealircd: '+s +o', inspircd3: '+s +gG', inspircd4: '+s +gG' };

describeLive(productionKinds, (kind) => {
  const scene = relayedPair(
    [
      kind,
      {
        production: true,

        tls: true,
        extraConfig: kind.startsWith('insp') ? '<joinflood bootwait="0" splitwait="0">' : '',
      },
    ],
    ['inspircd3', { tls: true }],
  );
  const connectMany = (connect, count, addressOf) =>
    Promise.all(Array.from({ length: count }, (_, i) => connect('leaf', `user${i}`, { localAddress: addressOf(i) })));

  it("shows six users from six addresses, in spite of Anope's session limit", async () => {
    const { ann, chan, connect, home, hooksNamed } = await scene();
    await joinAll(await connectMany(connect, 6, (i) => `127.3.0.${i + 1}`), chan);
    await eventually(() => countIn(ann, chan), 8);
    ann.say('NickServ', 'INFO nobody');
    await ann.expect(/^:NickServ!.* registered/);
    expect(await countIn(ann, chan)).toBe(8);
    expect(hooksNamed('KILL')).toEqual([]);
    const addresses = [...home.users.values()].filter(({ internal }) => internal).map(({ ip }) => ip);
    expect(new Set(addresses).size).toBe(8);
    expect(addresses.filter((ip) => !/^24[0-8]\./.test(ip))).toEqual([]);
  });

  // Atheme, which Solanum has here, limits no sessions on its stock settings.
  if (kind !== 'solanum')
    it('leaves a real user alone when Anope kills their clone, and tells staff why it cannot stay', async () => {
      const { ircds, ann, bob, chan, connect, hooksNamed } = await scene();
      await ann.oper();
      await ann.request(`MODE ann ${SNOMASK[kind]}`);
      const users = await connectMany(connect, 4, () => '127.3.1.1');
      for (const user of users) await user.join(chan);
      const { text } = await ann.expect(
        /user3 of leaf cannot be shown on home: OperServ keeps killing the clone \(.*Session limit/,
      );
      await users[3].expect(/You are not seen or heard on home/);
      expect([await countIn(ann, chan), await countIn(bob, chan)]).toEqual([5, 6]);
      expect(hooksNamed('KILL')).toHaveLength(2);

      const root = await connectServicesRoot(ircds.home);
      root.say('OperServ', `EXCEPTION ADD +0 ${/Its address there is ([\d.]+)\. /.exec(text)[1]} 20 a bouncer`);
      await root.expect(/Session limit for .* set to/);
      await root.quit();
      await done(ann, 'resync');
      await eventually(() => countIn(ann, chan), 6);
    });

  it('keeps a clone off the network while a server ban covers it', async () => {
    const { ircds, ann, bob, chan, connect, onBoth } = await scene();
    const root = await connectServicesRoot(ircds.home);
    const ban = {
      solanum: ['KLINE 5 *pest@127.3.2.1 :no pests', 'UNKLINE *pest@127.3.2.1'],
      unrealircd: ['GLINE *pest@127.3.2.1 5m :no pests', 'GLINE -*pest@127.3.2.1'],
    }[kind] ?? ['GLINE *pest@127.3.2.1 5m :no pests', 'GLINE *pest@127.3.2.1'];
    const pest = await connect('leaf', 'pest', { localAddress: '127.3.2.1' });
    await pest.join(chan);
    await onBoth({ ann: '@', bob: '', pest: '' });
    root.send(ban[0]);
    await pest.expect(/You are not seen or heard on home: it has a server ban on .*no pests/);
    pest.send(`PART ${chan}`);
    await pest.join(chan);
    pest.say(chan, 'let me in');
    await bob.expect(/let me in/);
    bob.say(chan, 'after the pest');
    await ann.expect(/after the pest/);
    expect(await members(ann, chan)).toEqual({ ann: '@', bob: '' });
    expect(ann.lines.join()).not.toContain('let me in');
    root.send(ban[1]);
    await onBoth({ ann: '@', bob: '', pest: '' });
    await root.quit();
  });

  // Anope turns an AKILL on a host that is an address into a ban on that address.
  if (kind !== 'solanum')
    it('keeps a clone off for an AKILL on its nick, when its visible host is an address', async () => {
      const { ircds, chan, connect, onBoth } = await scene();
      const root = await connectServicesRoot(ircds.home);
      onTestFinished(() => root.quit());
      const pest = await connect('leaf', 'pest', { localAddress: '127.3.4.1' });
      await pest.join(chan);
      await onBoth({ ann: '@', bob: '', pest: '' });
      root.say('OperServ', 'AKILL ADD +5m pest/leaf no pests');
      await pest.expect(/You are not seen or heard on home: it has a server ban on .*127\.3\.4\.1/);
      root.say('OperServ', 'AKILL DEL *@127.3.4.1');
      await root.expect(/deleted from the AKILL list/);
      await onBoth({ ann: '@', bob: '', pest: '' });
    });

  it('tags a clone whose nick the network reserves, then or later', async () => {
    const { ircds, ann, chan, connect, cloneOf, home, until } = await scene({ relay: { tag_nicks: false } });
    const root = await connectServicesRoot(ircds.home);
    onTestFinished(() => root.quit());
    const reserve = (nick) =>
      root.send(
        { solanum: `RESV 5 ${nick} :ours`, unrealircd: `PRIVMSG OperServ :SQLINE ADD +5m ${nick} ours` }[kind] ??
          `QLINE ${nick} 5m :ours`,
      );
    reserve('Staff??');
    await until(() => home.serverBans.matching({ nick: 'Staffer' }));
    await (await connect('leaf', 'Staffer')).join(chan);
    await ann.expect(new RegExp(`^:${tagged('Staffer', 'leaf')}!\\S+ JOIN`));
    await (await connect('leaf', 'Helper')).join(chan);
    await ann.expect(/^:Helper!\S+ JOIN/);
    reserve('Helper');
    await eventually(async () => (await cloneOf(ann, 'Helper'))?.replace('|', '/'), 'Helper/leaf');
  });

  it('makes a clone as secure as its user', async () => {
    const { ann, chan, connect, cloneOf, onBoth } = await scene({ clients: { tls: true } });
    const isSecure = async (nick) =>
      (await ann.request(`WHOIS ${await cloneOf(ann, nick)}`)).some(({ command }) => command === '671');
    const plain = await connect('leaf', 'plain');
    await plain.join(chan);
    await onBoth({ ann: '@', bob: '', plain: '' });
    expect([await isSecure('bob'), await isSecure('plain')]).toEqual([true, false]);
    if (!kind.startsWith('inspircd')) return;
    await ann.request(`MODE ${chan} +z`);
    expect(await ann.modes(chan)).not.toHaveProperty('z');
    await plain.quit();
    await onBoth({ ann: '@', bob: '' });
    await ann.request(`MODE ${chan} +z`);
    expect(await ann.modes(chan)).toHaveProperty('z');
  });

  it('trips no join throttle when a channel is linked, or a netsplit heals', async () => {
    const { ircds, ann, connect, link } = await scene({ relay: { endburst_delay: 0 } });
    await ann.join('#busy');
    await ann.request(`MODE #busy ${kind === 'unrealircd' ? '+f [5j]:60' : '+j 5:60'}`);
    const peer = await ircds.leaf.startPeer();
    const far = await Promise.all(
      Array.from({ length: 9 }, (_, i) => peer.connect(`far${i}`, { localAddress: `127.3.3.${i + 1}` })),
    );
    await joinAll(far, '#busy');
    await link('#busy');
    await eventually(() => countIn(ann, '#busy'), 10);
    await (await connect('home', 'first')).join('#busy');
    await ircds.leaf.splitPeer();
    await eventually(() => countIn(ann, '#busy'), 2);
    await ircds.leaf.linkPeer();
    await eventually(() => countIn(ann, '#busy'), 11);
    await (await connect('home', 'second')).join('#busy');
    await peer.stop();
  });
});
