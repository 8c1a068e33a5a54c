import { afterAll, beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';

const PROTOCOLS = ['inspircd', 'ts6', 'unreal'];

describeLive(ircdKinds, (kind) => {
  const isTs6 = kind === 'solanum' || kind === 'charybdis';
  const own = isTs6 ? 'ts6' : kind === 'unrealircd' ? 'unreal' : 'inspircd';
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
    const { msg } = await logged(/^Link failed/);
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
    // charybdis stays silent at InspIRCd's greeting, so that case ends by the handshake's own time limit.
    const advice = new RegExp(`set protocol to ${own}|that protocol names this IRCd`);
    expect(await failure({ protocol, pingfreq: kind === 'charybdis' ? 2 : 90 })).toMatch(advice);
  });

  // Every port of a TS6 server takes links too.
  it.runIf(!isTs6)('names port when it is for clients', async () => {
    expect(await failure({ port: ircd.clientPort })).toMatch(/client.*": set port to/);
  });

  it('names ssl for plain text to a TLS port', async () => {
    expect(await failure({ port: ircd.tls.serverPort })).toMatch(/set ssl to true/);
  });

  it('names ssl for TLS to a plain port', async () => {
    expect(await failure({ ssl: true })).toMatch(/does not speak TLS: set ssl to false/);
  });

  it('gives the real fingerprint when the pinned one differs', async () => {
    const message = await failure({ ...ircd.tls.link, ssl_fingerprint: 'ab'.repeat(32) });
    expect(message).toMatch(/fingerprint mismatch.*update ssl_fingerprint/);
    expect(message).toContain(ircd.tls.fingerprint.replaceAll(':', '').toLowerCase());
  });

  it("names sid when it is the uplink's or another server's", async () => {
    expect(await failure({ sid: ircd.sid })).toMatch(/choose a sid/);
    await linkFirst();
    expect(await failure({ hostname: 'accounts.test' })).toMatch(/choose a sid/);
  });

  it('names hostname when another server has it', async () => {
    if (kind !== 'unrealircd') {
      await linkFirst();
      expect(await failure({ sid: '7XX' })).toMatch(/choose a hostname/);
      return;
    }
    // UnrealIRCd lets the newcomer in, and tells the one that it drops.
    const first = await startObserved({ servers: { net: ircd.link } });
    await first.linked('net');
    await startObserved({ servers: { net: { ...ircd.link, sid: '7XX' } } });
    expect((await first.logged(/^Link lost/)).msg).toMatch(/choose a hostname/);
  });
});
