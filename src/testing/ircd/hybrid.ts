import { join } from 'node:path';
import { unpackDebianPackage } from './debian.ts';
import { type IrcdDescription, shippedConfig } from './description.ts';
import { patchedCopy } from './patch-program.ts';

const FILES = ['pid', 'log', 'kline', 'dline', 'xline', 'resv'];

export async function hybrid(): Promise<IrcdDescription> {
  const { root, env } = await unpackDebianPackage('ircd-hybrid');
  // The program changes directory to /usr and loads its modules from there, so those paths are made relative.
  const program = await patchedCopy(join(root, 'usr/sbin/ircd-hybrid'), [
    ['/usr', '.'],
    ['/usr/lib/ircd-hybrid/modules/', 'usr/lib/ircd-hybrid/modules/'],
    ['/usr/lib/ircd-hybrid/modules//autoload/', 'usr/lib/ircd-hybrid/modules/autoload'],
  ]);
  return {
    kind: 'hybrid',
    command: '/bin/sh',
    args: [
      ...['-c', 'cd "$0" && exec "$@"', root, program, '-foreground', '-configfile', '@CONFIG@'],
      ...FILES.flatMap((file) => [`-${file}file`, `@DIR@/ircd.${file}`]),
    ],
    env,
    config: shippedConfig('hybrid/ircd.conf'),
    link: { protocol: 'hybrid' },
    // No setting stops its reverse DNS lookups.
    needsLoopbackOnly: true,
  };
}
