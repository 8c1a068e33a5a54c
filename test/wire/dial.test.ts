import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import net from 'node:net';
import tls from 'node:tls';
import { expect, it, onTestFinished, vi } from 'vitest';
import { makeCertificate } from '../../src/testing/ircd/certificate.ts';
import { dialSocket } from '../../src/wire/dial.ts';
import { folderWith } from '../config/support.ts';

/** Starts a server that sends `bytes` at once and hangs up. Returns its endpoint. */
async function serve(bytes, settings) {
  const { certFile, keyFile, fingerprint } = await makeCertificate(folderWith(), 'hub.test');
  const send = (socket) => socket.on('error', () => undefined).end(bytes);
  // In TLS 1.2 the server ends the handshake, so its first bytes can arrive in the same read.
  const secure = { cert: readFileSync(certFile), key: readFileSync(keyFile), maxVersion: 'TLSv1.2' };
  const server = settings.ssl ? tls.createServer(secure, send) : net.createServer(send);
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    ip: 'localhost',
    port: server.address().port,
    ssl_fingerprint: fingerprint,
    ssl_fingerprint_type: 'sha256',
    ssl_validate_hostname: false,
    ...settings,
  };
}

/** Dials such a server. Returns the chunks as they are after the last has come. */
async function receive(bytes, settings) {
  const endpoint = await serve(bytes, settings);
  const chunks = [];
  const reason = await new Promise((closed) => {
    const transport = dialSocket(endpoint, {
      open() {},
      drain() {},
      closed,
      data(chunk) {
        chunks.push(chunk);
        transport.pause();
        setImmediate(transport.resume);
      },
    });
  });
  return { chunks, reason };
}

it.each([false, true])('passes on all bytes, in small chunks that may be kept (ssl: %s)', async (ssl) => {
  const bytes = randomBytes(1_000_003);
  const { chunks, reason } = await receive(bytes, { ssl });
  expect(Buffer.concat(chunks).equals(bytes)).toBe(true);
  expect(Math.max(...chunks.map((chunk) => chunk.buffer.byteLength))).toBeLessThanOrEqual(8192);
  expect(reason).toBe('the uplink closed the connection');
});

it('passes on nothing from a server with the wrong fingerprint', async () => {
  const { chunks, reason } = await receive(randomBytes(100_000), { ssl: true, ssl_fingerprint: 'ab'.repeat(32) });
  expect([chunks, reason]).toEqual([[], expect.stringContaining('TLS fingerprint mismatch')]);
});

it('passes on nothing that Node reads before the fingerprint is checked', async () => {
  // Node reports the handshake before any bytes, but does not promise to. So this makes the early read itself.
  const { connect } = tls;
  const spy = vi.spyOn(tls, 'connect').mockImplementation((options) => {
    const { buffer, callback } = options.onread;
    return connect(options).once('connect', () => callback(buffer.write('early'), buffer));
  });
  onTestFinished(() => spy.mockRestore());
  const { chunks } = await receive('late', { ssl: true, ssl_fingerprint: 'ab'.repeat(32) });
  expect([spy.mock.calls.length, chunks]).toEqual([1, []]);
});

it.each([false, true])('stops reading while it is paused (ssl: %s)', async (ssl) => {
  const bytes = randomBytes(1_000_003);
  const endpoint = await serve(bytes, { ssl });
  const seen = new EventEmitter();
  const chunks = [];
  const transport = dialSocket(endpoint, {
    open() {},
    drain() {},
    closed: () => seen.emit('closed'),
    data(chunk) {
      if (chunks.push(chunk) > 1) return;
      transport.pause();
      seen.emit('data');
    },
  });
  await once(seen, 'data');
  // Meanwhile, another connection has the time to get as much.
  await receive(bytes, { ssl });
  expect(Buffer.concat(chunks).length).toBeLessThan(bytes.length / 4);
  transport.resume();
  await once(seen, 'closed');
  expect(Buffer.concat(chunks).equals(bytes)).toBe(true);
});
