import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { ask, plain, startObserved } from '../support/observed.ts';
import { byUnoppedBot, describeLive } from './support/live.ts';

describeLive(ircdKinds, (kind) => {
  let ircd;
  let serial = 0;
  beforeAll(async () => {
    ircd = await startIrcd(kind);
  });
  afterAll(() => ircd?.stop());

  async function connect(nick, options) {
    const client = await ircd.connect(nick, options);
    onTestFinished(() => client.quit());
    return client;
  }

  /** An oper in a fresh channel, and a Trestle whose bots are there too. */
  async function setUp(plugin, block = {}, rest = {}) {
    const chan = `#chan${++serial}`;
    const oscar = await connect('oscar');
    await oscar.oper();
    await oscar.join(chan);
    const observed = await startObserved({
      servers: { net: { ...ircd.link, netname: 'Test Net', autoconnect: 1, channels: [chan] } },
      plugins: [plugin],
      permissions: { 'oscar!*@*': ['*'] },
      [plugin]: block,
      ...rest,
    });
    onTestFinished(() => expect(observed.errors().filter((error) => !error.includes('kills of our'))).toEqual([]));
    const irc = await observed.linked('net');
    await oscar.expect(/^:Trestle!\S+ JOIN/);
    /** Resolves once Trestle knows of the member. Each has an address of its own. */
    async function member(nick, localAddress = `127.0.0.${10 + ++serial}`) {
      const client = await connect(nick, { localAddress });
      await client.join(chan);
      await observed.until(() => irc.findUser(nick)?.channels.size);
      return client;
    }
    return { chan, oscar, irc, member, ...observed };
  }

  it('opercmds: changes modes, topics and users, kicks, kills and jupes', async () => {
    const { chan, oscar, irc, member } = await setUp('opercmds');
    const eve = await member('eve');
    const run = async (line) => expect(await ask(oscar, 'Trestle', line), line).toEqual(['Done.']);
    await run(`mode ${chan} +vl eve 9`);
    await run(`topic ${chan} A new topic`);
    expect((await oscar.names(chan)).eve).toBe('+');
    expect([(await oscar.modes(chan)).l, await oscar.topic(chan)]).toEqual(['9', 'A new topic']);
    for (const [feature, line, change] of [
      ['changeHost', 'chghost eve new.test', { host: 'new.test' }],
      ['changeIdent', 'chgident eve newid', { ident: 'newid' }],
      ['changeRealname', 'chgname eve Eve Online', { realname: 'Eve Online' }],
    ]) {
      if (irc.supports(feature)) {
        await run(line);
        expect(await oscar.whois('eve')).toMatchObject(change);
      } else expect(await ask(oscar, 'Trestle', line)).toEqual([expect.stringContaining('does not support')]);
    }
    await run(`kick ${chan} eve Out`);
    await eve.expect(byUnoppedBot(irc, 'Trestle', 'KICK \\S+ eve :?.*Out'));
    await run('kill eve Bye');
    await eve.expect(/Requested by oscar: Bye/);
    await eve.closed;
    await run('jupe old.test Retired');
    oscar.send('LINKS');
    await oscar.expect(/ 364 .*old\.test .*Juped by oscar!.*\[Retired\]/);
  });

  it('opercmds: finds, mutes, bans, kills and akills by pattern', async () => {
    const { chan, oscar, irc, member } = await setUp('opercmds');
    const [loud, eve, mal] = [await member('loud'), await member('eve'), await member('mal')];
    const drone = await member('drone', '127.0.0.200');
    const run = (line, answer) => {
      oscar.say('Trestle', line);
      return oscar.expect(answer);
    };
    await run('checkbanre (eve|mal)!.*', /Matches shown: 2 of 2/);
    if (irc.channelModes.get('quiet') || irc.extbans.format('quiet', 'x')) {
      await run(`massban ${chan} loud!*@* -q`, /Muted in \S+ 1 of 1/);
      loud.say(chan, 'hello');
      await loud.expect(/^\S+ 404 /);
    } else await run(`massban ${chan} loud!*@* -q`, /does not support/);
    await run(`massbanre ${chan} eve!.* Go away`, /Banned in \S+ 1 of 1/);
    await eve.expect(/KICK \S+ eve :.*Go away/);
    await expect(eve.join(chan)).rejects.toThrow(/474/);
    await run('masskill drone!*@* Drones --akill', /Removed 1 of 1/);
    await drone.closed;
    await expect(ircd.connect('drone', { localAddress: '127.0.0.200' })).rejects.toThrow(/465|Drones|closed/);
    await run('masskill *!*@* -o', /Done. Removed/);
    await Promise.all([mal.closed, loud.closed, eve.closed]);
    expect(Object.keys(await oscar.names(chan)).sort()).toEqual(['Trestle', 'oscar']);
  });

  it('changehost: gives a host on connect', async () => {
    const { oscar, irc, member } = await setUp('changehost', { enable: true, hosts: { 'web*!*@*': '$nick.web.test' } });
    await member('web_1');
    if (!irc.supports('changeHost')) {
      expect(await ask(oscar, 'Trestle', 'applyhosts')).toEqual(['Error: Hosts cannot be changed on net.']);
      return;
    }
    expect(await ask(oscar, 'Trestle', 'applyhosts')).toEqual(['Done. Hosts changed: 0.']);
    expect((await oscar.whois('web_1')).host).toBe('web-1.web.test');
    expect(irc.connected).toBe(true);
  });

  it('antispam: bans and kicks for a disguised text', async () => {
    const { chan, oscar, irc, member } = await setUp('antispam', {
      textfilter: { enabled: true },
      textfilter_globs: ['*spam*'],
    });
    await oscar.expect(/^:AntiSpam!\S+ JOIN/);
    const eve = await member('eve');
    eve.say(chan, 'buy ѕр\x02аm');
    await eve.expect(byUnoppedBot(irc, 'AntiSpam', 'KICK \\S+ eve :.*Spam is not allowed here'));
    await expect(eve.join(chan)).rejects.toThrow(/474/);
  });

  it('global: announces in the channel', async () => {
    const { chan, oscar } = await setUp('global');
    oscar.say('Trestle', 'global Hello all');
    const { params } = await oscar.expect(/^:Trestle!\S+ PRIVMSG/);
    expect(params).toEqual([chan, '[oscar@Test Net] Hello all']);
  });

  it('servermaps: draws the tree', async () => {
    const { oscar, irc } = await setUp('servermaps');
    expect(await ask(oscar, 'Trestle', 'localmap')).toEqual([
      `services.test[${irc.sid}]: 1 user(s) (50.0%) {hopcount: 0}`,
      `    hub.test[${irc.uplink.sid}]: 1 user(s) (50.0%) {hopcount: 1}`,
      '2 users on 2 servers, 1.0 on average.',
    ]);
  });

  it('stats: answers STATS to those with the permission, without secrets', async () => {
    const accounts = {
      ann: { password: 'secret', hosts: ['*!*@a.test', '$realname:A B'], require_oper: true },
      bob: { password: 'secret' },
      far: { password: 'secret', networks: ['far'] },
    };
    const { oscar } = await setUp('stats', {}, { login: { accounts } });
    async function stats(client, letter) {
      await client.sync();
      client.send(`STATS ${letter} services.test`);
      await client.expect(/^:services.test 219 /);
      const lines = (await client.sync()).filter((line) => line.startsWith(':services.test'));
      return lines.map((line) =>
        line
          .replace(/^\S+ (\d+) \S+/, '$1')
          .replace(' :', ' ')
          .trim(),
      );
    }
    const end = (letter) => `219 ${letter} End of /STATS report`;
    const link = `213 C 127.0.0.1 * net ${ircd.link.port} [${ircd.link.protocol}:no-ssl:utf-8]`;
    expect(await stats(oscar, 'c')).toEqual([link, end('c')]);
    expect(await stats(oscar, 'o')).toEqual([
      '243 O *!*@a.test * ann needoper',
      '243 O $realname:A?B * ann needoper',
      '243 O *@* * bob',
      end('o'),
    ]);
    expect(await stats(oscar, 'u')).toEqual([expect.stringMatching(/^242 Server Up 0 days, 00:\d\d:\d\d$/), end('u')]);
    expect(await stats(oscar, 'z')).toEqual([end('z')]);
    const olga = await connect('olga');
    await olga.oper();
    expect(await stats(olga, 'c')).toEqual(['481 You need this permission: stats.c', end('c')]);
  });

  it('games: rolls dice', async () => {
    const { oscar } = await setUp('games');
    await oscar.expect(/^:Games!\S+ JOIN/);
    expect(await ask(oscar, 'Games', 'dice 2d6')).toEqual([expect.stringMatching(/^You rolled 2d6: [1-6] [1-6] /)]);
  });

  it('raw: sends the line', async () => {
    const { chan, oscar, irc } = await setUp('raw', {}, { trestle: { raw_enabled: true } });
    const { uid, nick } = irc.pseudoclient;
    // On these two, Trestle's UIDs are not the wire's.
    const sender = ['p10', 'ngircd'].includes(irc.config.protocol) ? nick : uid;
    oscar.say('Trestle', `raw :${sender} PRIVMSG ${chan} :as \x02typed`);
    expect(plain((await oscar.expect(/^:Trestle!\S+ PRIVMSG/)).params[1])).toBe('as typed');
  });

  it('servprotect: drops the link over kills, and comes back', async () => {
    const { oscar, irc, logged } = await setUp('servprotect', { length: 2, age: 600 });
    for (const nick of ['one', 'two']) irc.proto.spawnClient({ nick });
    await ask(oscar, 'Trestle', 'help');
    oscar.send('KILL one :test');
    oscar.send('KILL two :test');
    await logged(/2 kills of our clients/);
    await oscar.expect(/^:Trestle!\S+ QUIT/);
    await oscar.expect(/^:Trestle!\S+ JOIN/);
  });
});
