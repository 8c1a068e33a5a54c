import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { type Ircd, startIrcd } from '../../src/testing/ircd/index.ts';
import { isListening, isLoopbackOnly } from '../../src/testing/ircd/network.ts';
import { connectIrcv3 } from './support/ircv3-client.ts';
import { describeLive } from './support/live.ts';

/** The shortest handshake that links a server and introduces `othernet.relay` behind it. */
function handshake({ protocol, hostname, sid, sendpass }: Ircd['link']) {
  const now = Math.floor(Date.now() / 1000);
  const server = `SERVER ${hostname} 1 :Services`;
  const relay = `:${sid} SID othernet.relay 2 800 :Relay`;
  return {
    inspircd: [
      'CAPAB START 1205',
      'CAPAB END',
      `SERVER ${hostname} ${sendpass} 0 ${sid} :Services`,
      `:${sid} BURST ${now}`,
      `:${sid} SERVER othernet.relay 800 :Relay`,
    ],
    unreal: [
      `PASS :${sendpass}`,
      `PROTOCTL EAUTH=${hostname} SID=${sid}`,
      'PROTOCTL NOQUIT NICKv2 SJOIN SJ3 UMODE2 NICKIP VHP ESVID TKLEXT TKLEXT2',
      server,
      relay,
    ],
    ts6: [
      `PASS ${sendpass} TS 6 :${sid}`,
      'CAPAB :QS EX IE ENCAP TB EUID SERVICES',
      server,
      `SVINFO 6 6 0 :${now}`,
      relay,
    ],
  }[protocol]!.join('\r\n');
}

// The other IRCds lack one or more of these abilities. The conformance suite tries what they have.
const FULLY_EQUIPPED = ['inspircd3', 'inspircd4', 'unrealircd', 'solanum', 'charybdis'] as const;

describeLive(FULLY_EQUIPPED, (kind) => {
  let ircd: Ircd;
  beforeAll(async () => {
    ircd = await startIrcd(kind, { tls: true });
  });
  afterAll(() => ircd?.stop());

  it('lets clients of two libraries talk', async () => {
    const alice = await ircd.connect('alice');
    const bob = await connectIrcv3(ircd, 'bob');
    await alice.join('#talk');
    await bob.join('#talk');
    alice.say('#talk', 'voilà');
    expect(await bob.expect(/ PRIVMSG /)).toMatch(/^:alice!\S+ PRIVMSG #talk :voilà$/);
    bob.say('alice', 'hello there');
    expect(await alice.expect(/PRIVMSG/)).toMatchObject({ nick: 'bob', params: ['alice', 'hello there'] });
    expect(await alice.sync()).toContainEqual(expect.stringMatching(/^:bob!\S+ JOIN/));
    expect(await alice.sync()).toEqual([]);
  });

  it('passes bytes unchanged, and a flood in full', async () => {
    const [sender, reader] = await Promise.all([ircd.connect('sender'), ircd.connect('reader')]);
    sender.send(Buffer.from('PRIVMSG reader :caf\xe9', 'latin1'));
    expect((await reader.expect(/PRIVMSG/)).bytes.subarray(-4)).toEqual(Buffer.from('caf\xe9', 'latin1'));
    await sender.join('#flood');
    await reader.join('#flood');
    for (let count = 1; count <= 1000; count++) sender.say('#flood', `line ${count} ${'x'.repeat(100)}`);
    await reader.expect(/line 1000 /);
    expect(reader.lines.filter((line) => line.includes('PRIVMSG #flood'))).toHaveLength(1000);
  });

  it('reports a channel, and a refusal', async () => {
    const [carol, dave] = await Promise.all([ircd.connect('carol'), ircd.connect('dave')]);
    await carol.join('#state');
    expect([await carol.topic('#state'), await carol.list('#state', 'b')]).toEqual([null, []]);
    carol.send('MODE #state +vklb carol secret 30 *!*@bad.example');
    carol.send('TOPIC #state :A topic');
    expect(await carol.modes('#state')).toEqual({ n: true, t: true, k: 'secret', l: '30' });
    await expect(dave.join('#state')).rejects.toThrow(/ 475 /);
    await dave.join('#state', 'secret');
    expect(await dave.names('#state')).toEqual({ carol: '@+', dave: '' });
    expect(await dave.list('#state', 'b')).toEqual(['*!*@bad.example']);
    expect(await dave.topic('#state')).toBe('A topic');
    await expect(ircd.connect('dave')).rejects.toThrow(/ 433 /);
    await expect(dave.expect(/never sent/, { timeout: 1 })).rejects.toThrow(/never sent.*A topic/s);
  });

  it('accepts OPER, and shows an oper where a client comes from', async () => {
    const oper = await ircd.connect('olive');
    await ircd.connect('erin', { ident: 'id', realname: 'Érin E', localAddress: '127.0.0.11' });
    await expect(oper.oper('oper', 'wrong')).rejects.toThrow(/refused OPER/);
    await oper.oper();
    expect((await oper.whois('olive'))?.oper).toBe(true);
    const erin = await oper.whois('erin');
    expect(erin).toMatchObject({ ident: 'id', realname: 'Érin E', server: 'hub.test', oper: false });
    expect(erin?.lines.map((line) => line.text).join()).toContain('127.0.0.11');
    expect(await oper.whois('nobody')).toBeNull();
  });

  it('listens on ::1', async ({ skip }) => {
    if (!ircd.ipv6) skip('this machine has no ::1');
    const client = await ircd.connect('six', { host: '::1' });
    expect((await client.whois('six'))?.lines.map((line) => line.text).join()).toMatch(/(:|0:0):1\b/);
  });

  it('speaks TLS to clients and servers', async () => {
    const certificate = await ircd.makeCertificate('tess');
    const tess = await ircd.connect('tess', { certificate });
    expect((await tess.whois('tess'))?.lines.map((line) => line.text).join()).toContain(certificate.fingerprint);

    const socket = connectTls({ host: '127.0.0.1', port: ircd.tls.serverPort, ca: readFileSync(ircd.tls.certFile) });
    await once(socket, 'secureConnect');
    const { fingerprint256 } = socket.getPeerCertificate();
    socket.destroy();
    expect(fingerprint256.replaceAll(':', '').toLowerCase()).toBe(ircd.tls.fingerprint);
  });

  it.for(['plain', 'TLS', 'IPv6'])('accepts its link block, and any sub-server: %s', async (way, { skip }) => {
    if (way === 'IPv6' && !ircd.ipv6) skip('this machine has no ::1');
    const oper = await ircd.connect(`watch${way}`);
    await oper.oper();
    const link = way === 'TLS' ? ircd.tls.link : ircd.link;
    const address = { host: way === 'IPv6' ? '::1' : link.ip, port: link.port };
    const socket = link.ssl ? connectTls({ ...address, ca: readFileSync(ircd.tls.certFile) }) : connect(address);
    onTestFinished(() => void socket.destroy());
    socket.resume().write(`${handshake(link)}\r\n`);
    const servers = async () => (await oper.request('LINKS')).map((line) => line.params[1]);
    await expect.poll(servers, { timeout: 15_000 }).toContain('othernet.relay');
    socket.destroy();
    await expect.poll(servers, { timeout: 15_000 }).not.toContain(link.hostname);
  });

  it('links a peer, splits it and links it again', async () => {
    const leaf = await ircd.startPeer({ linked: false });
    const [near, far] = await Promise.all([ircd.connect('near'), leaf.connect('far')]);
    await near.join('#split');
    await far.join('#split');
    const members = async () =>
      (await Promise.all([near.names('#split'), far.names('#split')])).map((names) => Object.keys(names).sort().join());

    await ircd.linkPeer();
    expect(await members()).toEqual(['far,near', 'far,near']);
    expect((await near.whois('far', { remote: true }))?.server).toBe('leaf.test');
    await ircd.splitPeer();
    expect(await members()).toEqual(['near', 'far']);
    await ircd.linkPeer();
    expect(await members()).toEqual(['far,near', 'far,near']);
  });

  it('runs beside other copies, comes back after a crash, and leaves nothing behind', async () => {
    const [one, two] = await Promise.all([startIrcd(kind, { name: 'one.test', sid: '3ON' }), startIrcd(kind)]);
    onTestFinished(async () => void (await Promise.all([one.stop(), two.stop()])));
    const before = await one.connect('before');
    await one.kill();
    await expect(before.expect(/never sent/)).rejects.toThrow(/connection closed/);
    await one.restart();
    expect((await (await one.connect('after')).whois('after'))?.server).toBe('one.test');
    await one.stop();
    expect([existsSync(one.folder), await isListening(one.clientPort)]).toEqual([false, false]);
    expect(await isListening(two.clientPort)).toBe(true);
  });
});

describe('the launcher', () => {
  const own = { kind: 'own', command: '/bin/sh', config: '', link: { protocol: 'own' } };

  it('shows the output of an IRCd that fails', async () => {
    const failing = { ...own, args: ['-c', 'cat @CONFIG@; exit 3'], config: 'I am @NAME@\nTLS is at @CERT@' };
    await expect(startIrcd(failing, { extraConfig: 'extra' })).rejects.toThrow(/status 3.*I am hub.test\nextra/s);
  });

  it('names a missing program and a misspelt placeholder', async () => {
    await expect(startIrcd({ ...own, command: '/no/such/ircd', args: [] })).rejects.toThrow(/ENOENT/);
    await expect(startIrcd({ ...own, args: ['@CONFG@'] })).rejects.toThrow(/Unknown placeholder @CONFG@/);
  });

  it('starts an IRCd that needs isolation only where there is no network', async () => {
    const started = startIrcd({ ...own, args: ['-c', 'echo it ran'], needsLoopbackOnly: true });
    await expect(started).rejects.toThrow(isLoopbackOnly() ? /it ran/ : /network namespace/);
  });

  describeLive('inspircd3', (kind) => {
    it('cleans up after a process that was killed', async () => {
      const script = `
        const { startIrcd } = await import('${new URL('../../src/testing/ircd/index.ts', import.meta.url)}');
        const { folder, clientPort } = await startIrcd('${kind}');
        console.log(JSON.stringify({ folder, clientPort }));`;
      const parent = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
      const { folder, clientPort } = JSON.parse(String(await once(parent.stdout, 'data')));
      const traces = async () => [existsSync(folder), await isListening(clientPort)];
      expect(await traces()).toEqual([true, true]);
      parent.kill('SIGKILL');
      await vi.waitFor(async () => expect(await traces()).toEqual([false, false]), 15_000);
    });
  });
});
