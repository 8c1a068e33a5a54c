import { createHash } from 'node:crypto';
import { chmod, cp, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Daemon, makeScratchFolder } from '../../../src/testing/ircd/daemon.ts';
import { unpackDebianPackage } from '../../../src/testing/ircd/debian.ts';
import { reservePorts } from '../../../src/testing/ircd/network.ts';

// It listens on loopback, and dials one address, given as numbers. With IPv6 off it cannot bind where loopback is the
// only interface.
const configFor = (port, upstreamPort) => `Version = 1.8.2
ConnectDelay = 1
ServerThrottle = 0
<Listener l>
  Host = 127.0.0.1
  Port = ${port}
  IPv4 = true
  IPv6 = true
  AllowWeb = false
</Listener>
<User bot>
  Pass = sha256#${createHash('sha256').update('zncpass').digest('hex')}##
  Nick = Trestle
  Ident = trestle
  RealName = Trestle
  <Network net>
    Server = 127.0.0.1 ${upstreamPort}
  </Network>
</User>
`;

/** Starts Debian's ZNC in front of a port. `block` is the config of a Clientbot network that goes through it. */
export async function startZnc(upstreamPort) {
  const { root, env } = await unpackDebianPackage('znc');
  const [{ path, remove }, { first: port, release }] = await Promise.all([makeScratchFolder(), reservePorts()]);
  await mkdir(join(path, 'configs'));
  await writeFile(join(path, 'configs/znc.conf'), configFor(port, upstreamPort));
  // ZNC may run as another user, and opens its config for writing.
  await chmod(join(path, 'configs/znc.conf'), 0o666);
  // It loads no module, but will not start unless it finds one.
  await cp(join(root, 'usr/lib/znc/sample.so'), join(path, 'modules/sample.so'));
  const daemon = await Daemon.start({
    command: join(root, 'usr/bin/znc'),
    args: ['--foreground', '--no-color', `--datadir=${path}`],
    env,
    folder: path,
    ports: [port],
  });
  return {
    block: { protocol: 'clientbot', ip: '127.0.0.1', port, sendpass: 'bot/net:zncpass' },
    stop: () => daemon.stop('SIGKILL').then(remove).then(release),
  };
}
