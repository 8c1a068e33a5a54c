import { once } from 'node:events';
import { createServer } from 'node:net';
import { duplexPair } from 'node:stream';
import { expect, it, onTestFinished, vi } from 'vitest';
import { HeldSockets, MAX_WAITING_BYTES } from '../../src/holder/held-sockets.ts';
import { keepsLinks } from '../../src/holder/keep-links.ts';
import { Pipe } from '../../src/holder/pipe.ts';
import { scratchFolder } from '../host/support.ts';

async function heldLink() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const sockets = new HeldSockets();
  onTestFinished(() => sockets.closeAll().then(() => server.close()));
  sockets.dial(1, { ip: '127.0.0.1', port: server.address().port });
  const [uplink] = await once(server, 'connection');
  uplink.on('error', () => {}).resume();
  function attachWorker() {
    const [holderEnd, workerEnd] = duplexPair();
    const got = [];
    new Pipe(workerEnd, { message: (message) => got.push(message), data: (_, bytes) => got.push(bytes.toString()) });
    sockets.deliverTo(new Pipe(holderEnd, {}));
    return got;
  }
  return { sockets, uplink, attachWorker };
}

it('gives the next worker the last lines of a link that closed during the pause, and then the close', async () => {
  const { sockets, uplink, attachWorker } = await heldLink();
  await once(uplink.end('ERROR :Bye\n'), 'close');
  expect(sockets.links).toEqual([1]);
  const got = attachWorker();
  const closed = { type: 'closed', socket: 1, reason: 'the uplink closed the connection' };
  await vi.waitFor(() => expect(got).toEqual([{ type: 'open', socket: 1 }, 'ERROR :Bye\n', closed]));
});

it('closes a link that sends more than can wait, and passes on none of it', async () => {
  const { uplink, attachWorker } = await heldLink();
  uplink.write(Buffer.alloc(MAX_WAITING_BYTES + 1));
  await new Promise((resolve) => uplink.once('close', resolve));
  const got = attachWorker();
  const closed = { type: 'closed', socket: 1, reason: 'the uplink sent more than 64 MiB during the restart' };
  await vi.waitFor(() => expect(got).toEqual([{ type: 'open', socket: 1 }, closed]));
});

it('reads the same frames from a pipe however its bytes arrive', () => {
  const [near, far] = duplexPair();
  const pipe = new Pipe(near, {});
  const written = [];
  near.write = (bytes) => written.push(bytes);
  pipe.send({ type: 'started' });
  pipe.write(3, Buffer.from('PING é\n'));
  const got = [];
  new Pipe(far, { message: (message) => got.push(message), data: (socket, bytes) => got.push([socket, `${bytes}`]) });
  for (const byte of Buffer.concat(written)) far.emit('data', Buffer.of(byte));
  expect(got).toEqual([{ type: 'started' }, [3, 'PING é\n']]);
});

it.each([
  ['trestle: { keep_links: true }', true],
  ['pylink: { keep_links: "yes" }', true],
  ['include: other.yml', true],
  ['pylink: { keep_links: true }\ntrestle: { keep_links: off }', false],
  ['trestle: { nick: Bot }', false],
  ['trestle: [', false],
])('reads keep_links from %j', (text, expected) => {
  const { path } = scratchFolder({ 'trestle.yml': text, 'other.yml': 'trestle: { keep_links: on }' });
  expect(keepsLinks(`${path}/trestle.yml`)).toBe(expected);
});
