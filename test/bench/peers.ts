import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { unpackDebianPackage } from '../../src/testing/ircd/debian.ts';

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** A program to measure: the options that it needs from the hub, and its command. */
export interface Contender {
  name: string;
  options: string[];
  command: string[];
  env?: Record<string, string>;
  hasRelay: boolean;
}

export const trestle = (config = 'trestle.yml'): Contender => ({
  name: 'Trestle',
  options: ['--bot', 'Trestle'],
  command: [process.execPath, here('../../dist/src/cli/main.js'), 'run', here(`configs/${config}`)],
  hasRelay: true,
});

async function anope(): Promise<Contender> {
  const { root, env } = await unpackDebianPackage('anope');
  // Anope writes its pid file above the folder of its binary.
  const script = 'mkdir bin && ln -s "$0" bin/anope && exec "$PWD/bin/anope" "$@"';
  const folders = [
    `--confdir=${here('configs')}`,
    `--modulesdir=${root}/usr/lib/anope`,
    '--dbdir={dir}',
    '--logdir={dir}',
  ];
  return {
    name: 'Anope',
    options: ['--check', 'stats', '--hybrid-sid'],
    command: ['sh', '-c', script, join(root, 'usr/sbin/anope'), '--nofork', '--config=anope.conf', ...folders],
    env,
    hasRelay: false,
  };
}

async function atheme(): Promise<Contender> {
  const { root, env } = await unpackDebianPackage('atheme-services');
  // Unpacked, it cannot find its modules by itself, so the config is given their whole paths.
  const script =
    'sed "s|\\"modules/|\\"$(echo "$0"/usr/lib/*/atheme/modules)/|" "$1" > conf && exec "$0/usr/bin/atheme-services" -n -c "$PWD/conf" -D "$PWD" -l "$PWD/log" -p "$PWD/pid"';
  return {
    name: 'Atheme',
    options: ['--check', 'whois'],
    command: ['sh', '-c', script, root, here('configs/atheme.conf')],
    env,
    hasRelay: false,
  };
}

/** PyLink, in a list that is empty if it is not installed. */
export function pylink(config = 'pylink.yml'): Contender[] {
  const command = process.env.TRESTLE_PYLINK;
  if (command)
    return [{ name: 'PyLink', options: [], command: [command, '-n', here(`configs/${config}`)], hasRelay: true }];
  console.error('SKIPPED PyLink: set TRESTLE_PYLINK to its command.');
  return [];
}

export const peers = async (): Promise<Contender[]> => [await anope(), await atheme(), ...pylink()];
