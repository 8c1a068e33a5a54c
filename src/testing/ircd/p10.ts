import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { unpackDebianPackage } from './debian.ts';
import { type IrcdDescription, NotInstalledError, shippedConfig } from './description.ts';
import { patchedCopy } from './patch-program.ts';
import { findUnderPrefix } from './programs.ts';

const ARGS = ['-n', '-d', '@DIR@', '-f', '@CONFIG@'];
const LINK = { protocol: 'p10', sid: '9', sidrange: '100-150', use_account_cloaks: true, cloak_suffix: 'users.test' };

/** ircu handles a client's commands two seconds apart and no setting lifts that, so libfaketime speeds up its clock. */
async function fastClock(): Promise<Record<string, string>> {
  const { root } = await unpackDebianPackage('libfaketime');
  const library = readdirSync(root, { recursive: true, encoding: 'utf8' }).find((path) =>
    path.endsWith('/libfaketime.so.1'),
  );
  if (!library) throw new NotInstalledError(`There is no libfaketime.so.1 in ${root}.`);
  return { LD_PRELOAD: join(root, library), FAKETIME: '+0 x400' };
}

export async function ircu(): Promise<IrcdDescription> {
  const { root, env } = await unpackDebianPackage('ircd-ircu');
  return {
    kind: 'ircu',
    command: await patchedCopy(join(root, 'usr/sbin/ircd-ircu'), [
      // It does not start unless it finds itself where it was meant to be installed.
      ['/usr/sbin/ircd-ircu', '/proc/self/exe'],
      // Debian 12's build has a MAXCONNECTIONS and a MAXCLIENTS beyond what P10 can number, and so refuses to start.
      [1_048_572, 1020],
      [1_048_548, 996],
    ]),
    args: ARGS,
    env: { ...env, ...(await fastClock()) },
    config: shippedConfig('p10/ircu.conf', 'p10/common.conf'),
    link: { ...LINK, ircd: 'ircu' },
    // No setting stops its ident queries.
    needsLoopbackOnly: true,
  };
}

export function nefarious(): IrcdDescription {
  return {
    kind: 'nefarious',
    command: findUnderPrefix('TRESTLE_NEFARIOUS', 'ircd'),
    args: ARGS,
    config: shippedConfig('p10/nefarious.conf', 'p10/common.conf'),
    link: { ...LINK, ircd: 'nefarious', use_halfop: true, use_hashed_cloaks: true },
    needsTls: true,
  };
}
