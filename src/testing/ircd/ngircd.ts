import { join } from 'node:path';
import { unpackDebianPackage } from './debian.ts';
import { type IrcdDescription, shippedConfig } from './description.ts';

export async function ngircd(): Promise<IrcdDescription> {
  const { root, env } = await unpackDebianPackage('ngircd');
  return {
    kind: 'ngircd',
    command: join(root, 'usr/sbin/ngircd'),
    args: ['--nodaemon', '--config', '@CONFIG@'],
    env,
    config: shippedConfig('ngircd/ngircd.conf'),
    link: { protocol: 'ngircd' },
  };
}
