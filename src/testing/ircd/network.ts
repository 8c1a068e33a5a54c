import { randomInt } from 'node:crypto';
import { connect, createServer, type Server } from 'node:net';
import { networkInterfaces } from 'node:os';

// Below the range from which systems pick source ports, so that no outgoing connection takes one of ours.
const FIRST_PORT = 20_000;
const BLOCK_SIZE = 10;
const BLOCKS = 1200;
const ATTEMPTS = 100;

const addresses = () => Object.values(networkInterfaces()).flatMap((list) => list ?? []);

export const hasIpv6Loopback = (): boolean => addresses().some(({ address }) => address === '::1');

export const isLoopbackOnly = (): boolean => addresses().every(({ internal }) => internal);

/** The address with this number in 127.`range`.0.0/16. None ends in 0 or 255. */
export const loopbackAddress = (range: number, number: number): string =>
  `127.${range}.${Math.floor(number / 254) % 256}.${(number % 254) + 1}`;

function tryListen(port: number, host = '127.0.0.1'): Promise<Server | undefined> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once('error', () => resolve(undefined));
    server.listen(port, host, () => resolve(server.unref()));
  });
}

async function isFree(port: number): Promise<boolean> {
  for (const host of hasIpv6Loopback() ? ['127.0.0.1', '::1'] : ['127.0.0.1']) {
    const server = await tryListen(port, host);
    if (!server) return false;
    await new Promise((resolve) => server.close(resolve));
  }
  return true;
}

/**
 * Reserves nine free ports in a row. Listening on the port before them keeps other processes out of the block,
 * until `release()` or the end of this process.
 */
export async function reservePorts(): Promise<{ first: number; release(): void }> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const base = FIRST_PORT + randomInt(BLOCKS) * BLOCK_SIZE;
    const claim = await tryListen(base);
    if (!claim) continue;
    const free = await Promise.all(Array.from({ length: BLOCK_SIZE - 1 }, (_, index) => isFree(base + 1 + index)));
    if (free.every(Boolean)) return { first: base + 1, release: () => void claim.close() };
    claim.close();
  }
  throw new Error('Found no free ports on 127.0.0.1. Is the loopback interface up?');
}

export function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', () => resolve(false));
  });
}
