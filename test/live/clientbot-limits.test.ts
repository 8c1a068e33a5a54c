import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { dialSocket } from '../../src/wire/dial.ts';
import { startObserved } from '../support/observed.ts';
import { describeLive, productionKinds } from './support/live.ts';
import { eventually } from './support/relayed.ts';
import { logIn } from './support/services.ts';
import { startZnc } from './support/znc.ts';

let serial = 0;

/** Trestle as a client with default settings, from an address that the production profile limits. */
function visit(ircd, block, options) {
  const net = { protocol: 'clientbot', ip: '127.0.0.1', port: ircd.clientPort, bindhost: `127.1.200.${++serial}` };
  return startObserved({ servers: { net: { ...net, ...block } } }, options);
}

async function member(ircd, nick, channel) {
  const client = await ircd.connect(nick, { unlimited: true });
  onTestFinished(() => client.quit());
  await client.join(channel);
  return client;
}

const saidBy = (client, nick) =>
  client.received.filter((line) => line.command === 'PRIVMSG' && line.nick === nick).map(({ params }) => params[1]);

describeLive(productionKinds, (kind) => {
  let ircd;
  beforeAll(async () => {
    ircd = await startIrcd(kind, { production: true });
  });
  afterAll(() => ircd.stop());

  it('is let in when it has logged in, returns with the key, and gets coloured lines past +c', async () => {
    const ann = await member(ircd, 'ann', '#a');
    await ann.request(`MODE #a +c${kind === 'solanum' ? 'r' : 'R'}`);
    const { linked, logged, until } = await visit(ircd, { channels: ['#a'], trestle_nick: 'Guarded' });
    const irc = await linked('net');
    await logged(/cannot join #a/);
    expect(irc.wantedChannels).toMatchObject([
      { state: 'refused', reason: expect.stringMatching(/regist|logged|identif/i) },
    ]);
    irc.proto.raw('PRIVMSG NickServ :REGISTER password123 bot@example.invalid');
    await ann.expect(/^:Guarded!\S+ JOIN/, { timeout: 30_000 });
    ann.send('MODE #a +k sesame');
    await until(() => irc.channels.get('#a')?.hasMode('key') && irc.channels.get('#a').hasMode('c'));
    irc.msg('#a', '\x0304red\x03 and \x02bold');
    expect((await ann.expect(/PRIVMSG #a/)).params[1]).toBe('red and bold');
    ann.send('KICK #a Guarded :out');
    await ann.expect(/^:Guarded!\S+ JOIN/);
  });

  it('leaves a channel that it is forwarded to', async () => {
    const ann = await member(ircd, 'ann', '#b');
    await ann.join('#overflow');
    await ann.request(kind === 'solanum' ? 'MODE #b +if #overflow' : 'MODE #b +lL 1 #overflow');
    const { linked } = await visit(ircd, { channels: ['#b'] });
    const irc = await linked('net');
    await ann.expect(/^:Trestle!\S+ PART :?#overflow/);
    expect(irc.wantedChannels).toMatchObject([{ name: '#b', reason: 'the server forwards it to #overflow' }]);
  });

  if (kind === 'inspircd3')
    it('needs the right password with sasl_required', async () => {
      const owner = await member(ircd, 'owner', '#d');
      await logIn(owner);
      const sasl = { sasl_mechanism: 'PLAIN', sasl_username: 'owner', sasl_required: true, channels: ['#d'] };
      const wrong = await visit(ircd, { ...sasl, sasl_password: 'wrong', trestle_nick: 'Wrong' });
      await wrong.logged(/SASL failed.*sasl_required/);
      const right = await visit(ircd, { ...sasl, sasl_password: 'password123', trestle_nick: 'Right' });
      await right.logged(/Logged in to the services account owner/);
      expect((await owner.expect(/^:(Right|Wrong)!\S+ JOIN/)).nick).toBe('Right');
      expect((await owner.whois('Right')).account).toBe('owner');
    });

  if (kind === 'inspircd4' || kind === 'unrealircd')
    it("keeps under a channel's own flood mode", async () => {
      const ann = await member(ircd, 'ann', '#f');
      await ann.request(`MODE #f +f ${kind === 'unrealircd' ? '[3t]:2' : '3:2'}`);
      const { linked, until } = await visit(ircd, { channels: ['#f'] });
      const irc = await linked('net');
      await until(() => irc.channels.get('#f')?.hasMode('f'));
      for (const text of '12345') irc.msg('#f', text);
      await ann.expect(/PRIVMSG #f :5/);
      expect([saidBy(ann, 'Trestle').join(''), ann.lines.filter((line) => / KICK /.test(line))]).toEqual(['12345', []]);
    });

  if (kind === 'solanum')
    it('gets 30 lines through in order, although others use up the flood limit', { timeout: 120_000 }, async () => {
      const [ann, bob] = [await member(ircd, 'ann', '#c'), await member(ircd, 'bob', '#c')];
      const { linked, until, logs } = await visit(ircd, { channels: ['#c'] });
      const irc = await linked('net');
      await until(() => irc.channels.has('#c'));
      const lines = Array.from({ length: 30 }, (_, i) => `line ${i}`);
      for (const line of lines) irc.msg('#c', line);
      await ann.expect(/:line 14$/, { timeout: 40_000 });
      bob.say('#c', 'heard');
      await ann.expect(/:heard$/);
      expect(logs.filter(({ msg }) => /throttled/.test(msg))).toEqual([]);
      for (let i = 0; i < 10; i++) bob.say('#c', 'noise');
      await ann.expect(/:line 29$/, { timeout: 80_000 });
      expect(saidBy(ann, 'Trestle')).toEqual(lines);
      expect(logs.map(({ msg }) => msg)).toContainEqual(expect.stringMatching(/#c must wait.*throttled/));
    });
});

describeLive('inspircd3', (kind) => {
  async function start(options) {
    const ircd = await startIrcd(kind, options);
    onTestFinished(() => ircd.stop());
    return ircd;
  }

  it('passes over history that comes without a batch', async () => {
    const ircd = await start({ extraConfig: '<module name="chanhistory">' });
    const ann = await member(ircd, 'ann', '#c');
    await ann.request('MODE #c +H 10:600');
    ann.say('#c', 'old');
    await ann.sync();
    const { until, hooks } = await visit(ircd, { channels: ['#c'] });
    await ann.expect(/^:Trestle!\S+ JOIN/);
    ann.say('#c', 'new');
    const heard = () => hooks.flatMap(({ args }) => (args.channel === '#c' && args.text) || []);
    await until(() => heard().includes('new'));
    expect(heard()).toEqual(['new']);
  });

  it('obeys STS, and then never connects in plain text', async () => {
    const extraConfig = '<module name="ircv3_sts"> <sts host="localhost" port="@TLS_CLIENT_PORT@" duration="1h">';
    const ircd = await start({ tls: true, extraConfig });
    const ann = await member(ircd, 'ann', '#c');
    const block = { ip: 'localhost', ipv6: false, channels: ['#c'] };
    const untrusting = await visit(ircd, { ...block, ssl_accept_invalid_certs: true });
    await untrusting.logged(/not trusted/);

    // This stands for a certificate that the system trusts.
    const dial = (endpoint, ...rest) => dialSocket({ ...endpoint, ssl_cafile: ircd.tls.certFile }, ...rest);
    const { linked, logs } = await visit(ircd, block, { dial });
    const irc = await linked('net');
    await ann.expect(/^:Trestle!\S+ JOIN/);
    irc.disconnect('again');
    await ann.expect(/^:Trestle!\S+ QUIT/);
    logs.length = 0;
    irc.connect();
    expect(logs.map(({ msg }) => msg)).toContainEqual(expect.stringMatching(/demands TLS/));
    await ann.expect(/^:Trestle!\S+ JOIN/);
    expect((await ann.request('WHOIS Trestle')).map(({ command }) => command)).toContain('671');
  });

  it('follows ZNC through a lost upstream, and takes nothing from its buffer', async () => {
    const ircd = await start();
    const [ann, bob] = [await member(ircd, 'ann', '#c'), await member(ircd, 'bob', '#c')];
    await ann.oper();
    const znc = await startZnc(ircd.clientPort);
    onTestFinished(znc.stop);
    const { linked, hooksNamed, until, errors } = await startObserved({
      servers: { net: { ...znc.block, channels: ['#c'] } },
    });
    const irc = await linked('net');
    const members = () =>
      Array.from(irc.channels.get('#c')?.members.keys() ?? [], (uid) => irc.users.get(uid).nick).sort();
    await eventually(members, ['Trestle', 'ann', 'bob']);

    ann.send('KILL Trestle :test');
    await bob.expect(/^:Trestle!\S+ QUIT/);
    await bob.quit();
    await expect.poll(members, { timeout: 40_000 }).toEqual(['Trestle', 'ann']);
    irc.msg('#c', 'back');
    await ann.expect(/^:Trestle!\S+ PRIVMSG #c :back/);

    irc.disconnect('again');
    ann.say('#c', 'buffered');
    await ann.sync();
    irc.connect();
    await eventually(members, ['Trestle', 'ann']);
    ann.say('#c', 'new');
    const heard = () => hooksNamed('PRIVMSG').map(({ args }) => args.text);
    await until(() => heard().includes('new'));
    expect([heard(), errors()]).toEqual([['back', 'new'], []]);
  });
});
