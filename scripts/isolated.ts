// Runs a command in a network namespace with loopback alone, for the IRCds that cannot be kept off the network:
//   tsx scripts/isolated.ts COMMAND [ARGUMENT...]
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { findOnPath } from '../src/testing/ircd/programs.ts';
import { handOver } from './hand-over.ts';

const INSIDE = '--inside';

function enterNamespace(command: string[]): void {
  const [unshare, ip] = [findOnPath('unshare'), findOnPath('ip')];
  if (!unshare || !ip) throw new Error('A network namespace needs: sudo apt-get install util-linux iproute2');
  // An ordinary user keeps their own id, as IRCds refuse to run as root.
  const user = process.getuid?.() === 0 ? [] : ['--map-current-user', '--keep-caps'];
  const setUp = '"$0" link set lo up && mount --bind "$1" /etc/resolv.conf && shift && exec "$@"';
  const resolvConf = fileURLToPath(new URL('isolated-resolv.conf', import.meta.url));
  const again = [process.execPath, ...process.execArgv, fileURLToPath(import.meta.url), INSIDE, ...command];
  handOver([unshare, '--net', '--mount', ...user, 'sh', '-c', setUp, ip, resolvConf, ...again]);
}

/** Those IRCds hold each new client until its reverse lookup ends, so "no such name" must come at once. */
async function denyEveryName(): Promise<void> {
  const RESPONSE_WITH_NXDOMAIN = 0x8183;
  const HEADER_BYTES = 12;
  const server = createSocket('udp4', (query, sender) => {
    if (query.length < HEADER_BYTES) return;
    query.writeUInt16BE(RESPONSE_WITH_NXDOMAIN, 2);
    server.send(query, sender.port, sender.address);
  });
  await once(server.bind(53, '127.0.0.1'), 'listening');
}

const args = process.argv.slice(2);
if (args.length === 0) throw new Error('Usage: tsx scripts/isolated.ts COMMAND [ARGUMENT...]');
if (args[0] === INSIDE) {
  await denyEveryName();
  handOver(args.slice(1));
} else {
  enterNamespace(args);
}
