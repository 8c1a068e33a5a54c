import { expect, it, onTestFinished } from 'vitest';
import monitor from '../../examples/monitor.ts';
import nickserv from '../../examples/nickserv.ts';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { SaslTestClient } from '../../src/testing/sasl-client.ts';
import { ask, startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';

const token = 'only-for-this-test';
const TS6 = ['solanum', 'charybdis'];
const SASL_SERVICE = 'general { sasl_service = "NickServ"; };';
const EXTRA_CONFIG = {
  solanum: SASL_SERVICE,
  charybdis: SASL_SERVICE,
  ircu: 'Features { "CONFIG_OPERCMDS" = "TRUE"; };',
};

/** What an oper types to set a network-wide ban, and to lift it. */
function operCommands(kind, mask) {
  if (TS6.includes(kind)) return [`KLINE 60 ${mask} :By hand`, `UNKLINE ${mask}`];
  if (kind === 'hybrid') return [`KLINE 60 ${mask} ON * :By hand`, `UNKLINE ${mask} ON *`];
  if (kind === 'ngircd') return [`GLINE *!${mask} 3600 :By hand`, `GLINE *!${mask}`];
  if (kind === 'ircu' || kind === 'nefarious')
    return [`GLINE +${mask} * 500000 :By hand`, `GLINE -${mask} * 500000 :Over`];
  return [`GLINE ${mask} 3600 :By hand`, kind === 'unrealircd' ? `GLINE -${mask}` : `GLINE ${mask}`];
}

describeLive(ircdKinds, (kind) => {
  async function scene(plugin, config) {
    const ircd = await startIrcd(kind, { sasl: true, extraConfig: EXTRA_CONFIG[kind] });
    onTestFinished(() => ircd.stop());
    const observed = await startObserved(
      { trestle: { protect_services: true }, plugins: ['automode'], servers: { net: ircd.link }, ...config },
      { plugins: [plugin] },
    );
    const irc = await observed.linked('net');
    const olga = await ircd.connect('olga');
    await olga.oper();
    await observed.until(() => irc.findUser('olga')?.isOper);
    return { ircd, irc, olga, ...observed };
  }

  it('NickServ registers, identifies, logs in by SASL and enforces, and Automode follows', async () => {
    const { ircd, irc, olga, until, errors, logs } = await scene(nickserv, {
      nickserv: { grace: 0.2 },
      permissions: { $ircop: ['*'] },
    });
    await olga.join('#chan');
    await ask(olga, 'ModeBot', 'setacc #chan $account:alice v');
    const alice = await ircd.connect('alice');
    await alice.join('#chan');
    alice.say('NickServ', 'register open-sesame');
    await alice.expect(/alice is now yours/);
    await alice.expect(/MODE #chan \+v :?alice/);
    expect((await olga.whois('alice')).account).toBe('alice');
    await alice.quit();

    const mallory = await ircd.connect('mallory');
    mallory.send('NICK alice');
    if (irc.supports('forceNick')) await mallory.expect(/NICK :?Guest\d+/);
    else await mallory.closed;
    if (irc.supports('holdNick')) {
      mallory.say('NickServ', 'identify alice barley');
      await mallory.expect(/Wrong account or password/);
      await mallory.request('NICK alice');
      expect(mallory.nick).toMatch(/^Guest/);
    }

    const owner = await ircd.connect('owner');
    owner.say('NickServ', 'identify alice open-sesame');
    await owner.expect(/You are logged in as alice\.$/);
    await owner.request('NICK alice');
    expect(await olga.whois('alice')).toMatchObject({ account: 'alice' });

    if (irc.supports('sasl')) {
      const client = await SaslTestClient.connect('phone', ircd.clientPort);
      onTestFinished(() => client.close());
      expect((await client.authenticate('PLAIN', '\0alice\0barley')).outcome).toBe('failure');
      expect((await client.authenticate('PLAIN', '\0alice\0open-sesame')).outcome).toBe('success');
      await client.register();
      await until(() => irc.findUser('phone')?.servicesAccount === 'alice');
      expect((await olga.whois('phone')).account).toBe('alice');
    }
    expect(errors()).toEqual([]);
    expect(JSON.stringify(logs)).not.toMatch(/sesame|barley/);
  });

  it('the monitor bans by count and by webhook, and follows an oper', async () => {
    const { ircd, irc, olga, trestle, until, errors } = await scene(monitor, {
      http: { port: 0 },
      monitor: { log_channel: '#log', max_connections: 1, ban_seconds: 500_000, token },
    });
    await olga.join('#log');
    await olga.expect(/^:Monitor!\S+ JOIN/);
    const from = (localAddress) => ({ localAddress });

    const first = await ircd.connect('first', from('127.0.0.61'));
    await ircd.connect('second', from('127.0.0.61')).catch(() => {});
    await first.closed;
    expect(await ask(olga, 'Monitor', 'unban *@127.0.0.61')).toEqual(['Done.']);

    const proxy = await ircd.connect('proxy', from('127.0.0.62'));
    const response = await fetch(new URL('plugins/monitor/bans/net', trestle.statusUrl), {
      method: 'POST',
      headers: { authorization: `Bearer ${token}` },
      body: JSON.stringify({ address: '127.0.0.62', seconds: 500_000, reason: 'Open proxy' }),
    });
    expect(response.status).toBe(204);
    await proxy.expect(/Open proxy/);

    const [set, lift] = operCommands(kind, '*@203.0.113.9');
    olga.send(set);
    await olga.expect(/#log :New host ban on \*@203\.0\.113\.9, by \S+, until .*By hand/);
    expect(await ask(olga, 'Monitor', 'bans *203*')).toEqual([expect.stringMatching(/By hand/), '1 of 1 shown.']);
    // On P10, two changes to a ban within one second count as the same.
    const lifted = until(() => !irc.serverBans.get('host', '*@203.0.113.9'));
    const again = setInterval(() => olga.send(lift), 200);
    await lifted.finally(() => clearInterval(again));
    await olga.expect(/#log :The host ban on \*@203\.0\.113\.9 was lifted/);
    expect(errors()).toEqual([]);
  });
});
