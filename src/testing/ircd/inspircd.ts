import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unpackDebianPackage } from './debian.ts';
import { type IrcdDescription, NotInstalledError, shippedConfig } from './description.ts';
import { findOnPath, findUnderPrefix, run } from './programs.ts';

const MODULE_FOLDERS = ['modules', 'lib/inspircd/modules', 'lib/inspircd', 'lib64/inspircd/modules'];

async function describe(command: string, env: Record<string, string> = {}): Promise<IrcdDescription> {
  const { stdout } = await run(command, ['--version'], { env: { ...process.env, ...env } });
  const version = /InspIRCd-([34])\./.exec(stdout)?.[1];
  if (!version) throw new NotInstalledError(`InspIRCd 3 or 4 is needed, but ${command} is ${stdout.trim()}.`);
  const prefix = dirname(dirname(realpathSync(command)));
  const moduleFolderWith = (module: string) =>
    MODULE_FOLDERS.map((folder) => join(prefix, folder)).find((folder) => existsSync(join(folder, `m_${module}.so`)));
  const configWith = (...parts: string[]) =>
    shippedConfig(...['common', `v${version}`, ...parts, 'unlimited'].map((part) => `inspircd/${part}.conf`));
  return {
    kind: `inspircd${version}`,
    command,
    env,
    args: ['--nofork', '--nopid', '--config', '@CONFIG@'],
    config: configWith(),
    production: { config: configWith('production', `production-v${version}`), services: 'anope' },
    saslConfig: shippedConfig('inspircd/sasl.conf'),
    values: {
      MODULE_DIR: moduleFolderWith('spanningtree'),
      TLS_PROVIDER: moduleFolderWith('ssl_openssl') ? 'openssl' : 'gnutls',
    },
    link: { protocol: 'inspircd' },
    // It listens before it has loaded its modules, which may yet fail.
    ready: /InspIRCd is now running/,
  };
}

/** The `inspircd` on PATH, whichever version that is, or else Debian's. */
export async function inspircd3(): Promise<IrcdDescription> {
  const installed = findOnPath('inspircd');
  if (installed) return describe(installed);
  const { root, env } = await unpackDebianPackage('inspircd');
  return describe(join(root, 'usr/sbin/inspircd'), env);
}

export function inspircd4(): Promise<IrcdDescription> {
  return describe(findUnderPrefix('TRESTLE_INSPIRCD4', 'inspircd'));
}
