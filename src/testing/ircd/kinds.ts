import { type IrcdDescription, NotInstalledError } from './description.ts';
import { hybrid } from './hybrid.ts';
import { inspircd3, inspircd4 } from './inspircd.ts';
import { isLoopbackOnly } from './network.ts';
import { ngircd } from './ngircd.ts';
import { ircu, nefarious } from './p10.ts';
import { charybdis, solanum } from './ts6.ts';
import { unrealircd } from './unrealircd.ts';

const KINDS = {
  inspircd3: { find: inspircd3, inDebian: true },
  inspircd4: { find: inspircd4, inDebian: false },
  unrealircd: { find: unrealircd, inDebian: false },
  solanum: { find: solanum, inDebian: false },
  charybdis: { find: charybdis, inDebian: false },
  hybrid: { find: hybrid, inDebian: true },
  ircu: { find: ircu, inDebian: true },
  nefarious: { find: nefarious, inDebian: false },
  ngircd: { find: ngircd, inDebian: true },
};

/**
 * The IRCds that `startIrcd` knows by name. docs/testing-plugins.md#where-the-ircds-come-from says where it finds each.
 */
export type IrcdKind = keyof typeof KINDS;

export const ircdKinds = Object.keys(KINDS) as readonly IrcdKind[];

export const isInDebian = (kind: IrcdKind): boolean => KINDS[kind].inDebian;

export async function findIrcd(kind: IrcdKind | IrcdDescription): Promise<IrcdDescription> {
  if (typeof kind !== 'string') return kind;
  if (!ircdKinds.includes(kind)) throw new Error(`Unknown IRCd "${kind}". Known: ${ircdKinds.join(', ')}`);
  return KINDS[kind].find();
}

export function whyRefused({ kind, needsLoopbackOnly }: IrcdDescription): string | undefined {
  if (!needsLoopbackOnly || isLoopbackOnly()) return undefined;
  return `${kind} cannot be kept off the network, so it starts only in a network namespace with loopback alone. "npm test" makes one.`;
}

/**
 * Resolves to the reason why this IRCd cannot be started here, or to undefined if it can. To find out, it may download
 * and unpack a Debian package.
 */
export async function whyUnavailable(kind: IrcdKind | IrcdDescription): Promise<string | undefined> {
  try {
    return whyRefused(await findIrcd(kind));
  } catch (error) {
    if (error instanceof NotInstalledError) return error.message;
    throw error;
  }
}
