import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Daemon, makeScratchFolder } from '../../../src/testing/ircd/daemon.ts';
import { unpackDebianPackage } from '../../../src/testing/ircd/debian.ts';

const block = (name, values) =>
  `${name} {\n${Object.entries(values)
    .map(([key, value]) => `  ${key} = "${value}"`)
    .join('\n')}\n}`;
const bot = (nick) => block('service', { nick, user: 'services', host: 'accounts.test', gecos: nick });
const command = (service, name, path) => block('command', { service, name, command: path });

// It dials one address, given as numbers, and loads no module that listens or looks anything up.
const configFor = (port, folder) =>
  [
    block('uplink', { host: '127.0.0.1', port, password: 'linkpass' }),
    block('serverinfo', {
      name: 'accounts.test',
      description: 'Anope',
      id: '0AN',
      pid: join(folder, 'pid'),
      motd: 'motd',
    }),
    block('networkinfo', {
      networkname: 'TestNet',
      nicklen: 30,
      userlen: 10,
      hostlen: 64,
      chanlen: 64,
      modelistsize: 100,
    }),
    block('options', {
      casemap: 'rfc1459',
      seed: 4711,
      readtimeout: '5s',
      warningtimeout: '4h',
      timeoutcheck: '3s',
      retrywait: '1s',
      updatetimeout: '5m',
      expiretimeout: '30m',
    }),
    block('module', { name: 'inspircd3', use_server_side_mlock: 'yes' }),
    bot('NickServ'),
    bot('ChanServ'),
    block('module', { name: 'nickserv', client: 'NickServ', forceemail: 'no', regdelay: '0s' }),
    block('module', { name: 'chanserv', client: 'ChanServ', defaults: 'securefounder' }),
    ...['enc_sha256', 'ns_register', 'cs_register', 'cs_mode'].map((name) => block('module', { name })),
    block('privilege', { name: 'MODE', rank: 170, level: 9999 }),
    command('NickServ', 'REGISTER', 'nickserv/register'),
    ...['register', 'mode'].map((name) => command('ChanServ', name.toUpperCase(), `chanserv/${name}`)),
  ].join('\n');

/** Links Debian's Anope to an InspIRCd 3, as `accounts.test`. Resolves to the function that stops it. */
export async function startAnope(ircd) {
  const { root, env } = await unpackDebianPackage('anope');
  const { path, remove } = await makeScratchFolder();
  await mkdir(join(path, 'runtime'));
  await writeFile(join(path, 'services.conf'), configFor(ircd.serverPort, path));
  const folders = ['confdir', 'dbdir', 'logdir', 'localedir'].map((name) => `--${name}=${path}`);
  const daemon = await Daemon.start({
    command: join(root, 'usr/sbin/anope'),
    args: ['--nofork', '--debug', ...folders, `--modulesdir=${join(root, 'usr/lib/anope')}`],
    env,
    folder: path,
    ports: [],
    ready: /Successfully connected to uplink/,
  });
  return () => daemon.stop('SIGKILL').then(remove);
}
