import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { startObserved } from '../support/observed.ts';
import { connectIrcv3 } from './support/ircv3-client.ts';
import { describeLive } from './support/live.ts';

describeLive('inspircd3', (kind) => {
  let ircd;
  let authority;
  let identity;

  const linkBlock = (name, attributes) =>
    `<link name="${name}" ipaddr="127.0.0.1" port="1" sendpass="linkpass" recvpass="linkpass" ${attributes}>`;

  beforeAll(async () => {
    authority = await startIrcd(kind);
    identity = await authority.makeCertificate('pinned.test');
    const extraConfig =
      linkBlock('pinned.test', `allowmask="127.0.0.1" fingerprint="${identity.fingerprint}"`) +
      linkBlock('bound.test', 'allowmask="127.0.0.77"');
    ircd = await startIrcd(kind, { tls: true, extraConfig });
  });
  afterAll(() => Promise.all([ircd.stop(), authority.stop()]));

  /** The name of the server that a real client finds the bot on, or the reason that the link failed. */
  async function outcome(block) {
    const { trestle, until, errors } = await startObserved({ servers: { net: block } });
    const irc = trestle.networks.get('net');
    await until(() => irc.pseudoclient || errors().length > 0);
    if (!irc.connected) return errors()[0];
    const client = await ircd.connect('looker');
    const { server } = await client.whois('Trestle');
    await Promise.all([client.quit(), trestle.stop()]);
    return server;
  }

  const tls = (options) => ({ ...ircd.link, port: ircd.tls.serverPort, ssl: true, ...options });

  it('verifies the uplink against a CA file', async () => {
    expect(await outcome(tls({ ssl_cafile: ircd.tls.certFile, ssl_validate_hostname: true }))).toBe('services.test');
    expect(await outcome(tls({ ssl_cafile: identity.certFile }))).toMatch(/not trusted/);
    expect(await outcome(tls({ ssl_accept_invalid_certs: false }))).toMatch(/not trusted/);
  });

  it('pins the uplink by fingerprint, as openssl prints it', async () => {
    expect(await outcome(tls({ ssl_fingerprint: ircd.tls.fingerprint.toUpperCase().replace(/..\B/g, '$&:') }))).toBe(
      'services.test',
    );
    expect(await outcome(tls({ ssl_fingerprint: identity.fingerprint }))).toContain(ircd.tls.fingerprint);
  });

  it('presents a client certificate', async () => {
    expect(
      await outcome(tls({ hostname: 'pinned.test', ssl_certfile: identity.certFile, ssl_keyfile: identity.keyFile })),
    ).toBe('pinned.test');
    expect(await outcome(tls({ hostname: 'pinned.test' }))).toMatch(/Link failed/);
    expect(await outcome(tls({ ssl_certfile: 'no-such.pem' }))).toMatch(/ssl_certfile/);
  });

  it('links from bindhost', async () => {
    const oper = await ircd.connect('oscar');
    onTestFinished(() => oper.quit());
    await oper.oper();
    await oper.request('MODE oscar +s +l');
    expect(await outcome({ ...ircd.link, hostname: 'bound.test', bindhost: '127.0.0.77' })).toBe('bound.test');
    expect((await oper.expect(/Verified server connection/)).text).toContain('127.0.0.77');
  });

  it('links over IPv6', async ({ skip }) => {
    if (!ircd.ipv6) skip('this machine has no ::1');
    expect(await outcome({ ...ircd.link, ip: '::1' })).toBe('services.test');
  });

  it('ops a user of a second, independent client', async () => {
    const { linked } = await startObserved({
      servers: { net: ircd.link },
      plugins: ['automode'],
      permissions: { 'first!*@*': ['automode.*'] },
    });
    await linked('net');
    const [first, second] = await Promise.all([connectIrcv3(ircd, 'first'), connectIrcv3(ircd, 'second')]);
    await first.join('#c');
    first.say('ModeBot', 'setacc #c second!*@* o');
    await first.expect(/NOTICE first :Done/);
    await second.join('#c');
    expect(await second.expect(/ MODE #c /)).toMatch(/^:ModeBot!\S+ MODE #c \+o :?second$/);
  });
});
