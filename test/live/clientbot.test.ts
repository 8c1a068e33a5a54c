import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { ask, startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';

describeLive(ircdKinds, (kind) => {
  let ircd;
  beforeAll(async () => {
    ircd = await startIrcd(kind, { tls: true });
  });
  afterAll(() => ircd.stop());

  const block = (options) => ({
    protocol: 'clientbot',
    ip: '127.0.0.1',
    port: ircd.clientPort,
    throttle_time: 0,
    ...options,
  });

  it('tracks a channel, takes commands, runs Automode, and returns from a kick', async () => {
    const [alice, bob] = await Promise.all([ircd.connect('alice'), ircd.connect('bob')]);
    onTestFinished(() => Promise.all([alice.quit(), bob.quit()]));
    await alice.join('#c');
    alice.send('TOPIC #c :the topic');
    await alice.request('MODE #c +l 50');
    const { linked, until, errors } = await startObserved({
      servers: { net: block({ channels: ['#c'] }) },
      plugins: ['automode'],
      permissions: { 'alice!*@*': ['automode.*'] },
    });
    const irc = await linked('net');
    await alice.expect(/^:Trestle!\S+ JOIN/);
    alice.send('MODE #c +o Trestle');
    expect(await ask(alice, 'Trestle', 'setacc #c bob!*@* v')).toEqual(['Done. bob!*@* now has +v in #c.']);
    await bob.join('#c');
    await bob.expect(/^:Trestle!\S+ MODE #c \+v :?bob/);
    bob.send('NICK robert');
    await until(() => irc.findUser('robert') && irc.channels.get('#c').hasMode('limit'));

    const channel = irc.channels.get('#c');
    const prefix = (status) => irc.channelModes.get(status.charAt(0))?.prefix ?? '';
    const members = Array.from(channel.members, ([uid, status]) => [irc.users.get(uid).nick, prefix(status)]);
    expect(Object.fromEntries(members)).toEqual(await alice.names('#c'));
    expect([channel.topic, channel.modeArgument('limit')]).toEqual(['the topic', '50']);
    expect(irc.findUser('robert').host).toBe((await alice.whois('robert')).host);

    alice.send('KICK #c Trestle :out');
    await alice.expect(/^:Trestle!\S+ JOIN/);
    await until(() => irc.findUser('robert') && irc.channels.get('#c') !== channel);
    irc.msg('robert', '☃'.repeat(300));
    let text = '';
    while (text.length < 300) text += (await bob.expect(/PRIVMSG robert/)).params[1].replace('... ', '');
    expect(text).toBe('☃'.repeat(300));
    expect(errors()).toEqual([]);
  });

  // ircu has no TLS.
  it.skipIf(kind === 'ircu')('verifies the certificate unless told otherwise', async () => {
    const tls = (options) => block({ port: ircd.tls.clientPort, ssl: true, ...options });
    const { linked, logged } = await startObserved({
      servers: {
        strict: tls({}),
        trusting: tls({ ssl_cafile: ircd.tls.certFile, trestle_nick: 'One' }),
        pinned: tls({ ssl_fingerprint: ircd.tls.fingerprint, trestle_nick: 'Two' }),
      },
    });
    expect((await logged(/not trusted/)).network).toBe('strict');
    expect([(await linked('trusting')).pseudoclient.nick, (await linked('pinned')).pseudoclient.nick]).toEqual([
      'One',
      'Two',
    ]);
  });
});
