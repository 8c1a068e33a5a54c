import { afterAll, beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';

const PROTOCOLS = ['inspircd', 'ts6', 'unreal'];
const OWN = { unrealircd: 'unreal', solanum: 'ts6', charybdis: 'ts6', inspircd3: 'inspircd', inspircd4: 'inspircd' };

describeLive(ircdKinds, (kind) => {
  const isP10 = kind === 'ircu' || kind === 'nefarious';
  const own = OWN[kind] ?? (isP10 ? 'p10' : kind);
  let ircd;
  let oper;
  beforeAll(async () => {
    ircd = await startIrcd(kind, { tls: true });
    oper = await ircd.connect('olga');
    await oper.oper();
  });
  // The IRCd may be slow to notice that the last test's link has closed.
  const serverCount = async () => (await oper.request('LINKS')).filter(({ command }) => command === '364').length;
  beforeEach(() => vi.waitFor(async () => expect(await serverCount()).toBe(1), { timeout: 15_000 }));
  afterAll(() => ircd?.stop());

  async function failure(changes) {
    const { logged, logs, trestle } = await startObserved({ servers: { net: { ...ircd.link, ...changes } } });
    const { msg } = await logged(/^Link (failed|lost)/);
    expect(trestle.networks.get('net').connected).toBe(false);
    expect(JSON.stringify(logs)).not.toMatch(/linkpass|not-the-password/);
    await trestle.stop();
    return msg;
  }

  const linkFirst = async () => (await startObserved({ servers: { net: ircd.link } })).linked('net');

  it('names sendpass', async () => {
    expect(await failure({ sendpass: 'not-the-password' })).toMatch(/": .*sendpass/);
  });

  it('names recvpass', async () => {
    expect(await failure({ recvpass: 'not-the-password' })).toMatch(/wrong password from hub.test: recvpass/);
  });

  it('names hostname when no link block has it', async () => {
    expect(await failure({ hostname: 'unknown.test' })).toMatch(/": hostname must/);
  });

  it.each(PROTOCOLS.filter((protocol) => protocol !== own))('names protocol when it is %s', async (protocol) => {
    // Some stay silent at another's greeting, so that case ends by the handshake's own time limit.
    const advice = new RegExp(`set protocol to ${own}|that protocol names this IRCd|: check protocol`);
    expect(
      await failure({
        protocol,
        ircd: undefined,
        sid: '9SV',
        sidrange: '8##',
        pingfreq: kind === 'charybdis' || !OWN[kind] ? 1 : 90,
      }),
    ).toMatch(advice);
  });

  // On the others, every port takes links too.
  it.runIf(!['ts6', 'hybrid', 'ngircd'].includes(own))('names port when it is for clients', async () => {
    expect(await failure({ port: ircd.clientPort })).toMatch(/(client|user port).*": set port to/);
  });

  it.runIf(own === 'inspircd')('names port when Clientbot is given one for servers', async () => {
    const net = { protocol: 'clientbot', ip: ircd.link.ip, port: ircd.link.port };
    const { logged } = await startObserved({ servers: { net } });
    expect((await logged(/^Link failed/)).msg).toMatch(/port .*for clients/);
  });

  it.runIf(kind !== 'ircu')('names ssl for plain text to a TLS port', async () => {
    expect(await failure({ port: ircd.tls.serverPort })).toMatch(/set ssl to true/);
  });

  it('names ssl for TLS to a plain port', async () => {
    // One that waits for a whole line stays silent.
    const silent = isP10 || kind === 'ngircd';
    const advice = silent ? /set ssl to false/ : /does not speak TLS: set ssl to false/;
    expect(await failure({ ssl: true, pingfreq: silent ? 1 : 90 })).toMatch(advice);
  });

  it.runIf(kind !== 'ircu')('gives the real fingerprint when the pinned one differs', async () => {
    const message = await failure({ ...ircd.tls.link, ssl_fingerprint: 'ab'.repeat(32) });
    expect(message).toMatch(/fingerprint mismatch.*update ssl_fingerprint/);
    expect(message).toContain(ircd.tls.fingerprint.replaceAll(':', '').toLowerCase());
  });

  it.runIf(kind !== 'ngircd')("names sid when it is the uplink's or another server's", async () => {
    expect(await failure({ sid: isP10 ? '1' : ircd.sid })).toMatch(/choose a sid|a sid of its own/);
    await linkFirst();
    expect(await failure({ hostname: 'accounts.test' })).toMatch(/choose a sid/);
  });

  it('names hostname when another server has it', async () => {
    if (kind !== 'unrealircd') {
      await linkFirst();
      expect(await failure({ sid: isP10 ? '7' : '7XX' })).toMatch(/choose a hostname/);
      return;
    }
    // UnrealIRCd lets the newcomer in, and tells the one that it drops.
    const first = await startObserved({ servers: { net: ircd.link } });
    await first.linked('net');
    await startObserved({ servers: { net: { ...ircd.link, sid: '7XX' } } });
    expect((await first.logged(/^Link lost/)).msg).toMatch(/choose a hostname/);
  });
});
