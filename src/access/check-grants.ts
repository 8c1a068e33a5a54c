import type { Config } from '../config/config.ts';
import { nearest } from '../config/nearest.ts';
import type { Problem } from '../config/problems.ts';
import { matchGlob } from '../masks/glob.ts';
import { foldAscii } from '../state/casemap.ts';
import { STOCK_PERMISSIONS } from './stock-permissions.ts';

/** Which permissions there are besides those of the core and the built-in plugins. */
export interface OtherPermissions {
  /** As the commands of the running plugins declare them. */
  readonly declared: readonly string[];
  /** Whether there may be plugins whose permissions are not known. */
  readonly mayBeMore: boolean;
}

const namespaceOf = (permission: string) => permission.split('.', 1)[0];
/** `automode.list` for `automode.list[.<#channel>]`. */
const fixedPart = (declared: string) => declared.replace(/\.?[[<].*/, '');

function covers(glob: string, declared: string): boolean {
  const fixed = fixedPart(declared);
  if (matchGlob(glob, fixed)) return true;
  if (fixed === declared) return false;
  const endings = [...glob.matchAll(/\./g)].map(({ index }) => glob.slice(index + 1));
  const fits = (ending: string) => !declared.includes('<#') || /^[#&*?]/.test(ending);
  return endings.some((ending) => fits(ending) && matchGlob(glob, `${fixed}.${ending}`));
}

function permissionFault(written: string, { declared, mayBeMore }: OtherPermissions): string | undefined {
  if (/[,;]/.test(written))
    return `this is taken as one permission; write a list, as in [${written
      .split(/[,;]/)
      .filter(Boolean)
      .map((part) => JSON.stringify(part))
      .join(', ')}]`;
  const glob = foldAscii(written);
  const known = [...STOCK_PERMISSIONS, ...declared.map(foldAscii)];
  if (known.some((one) => covers(glob, one))) return undefined;
  const names = known.map(fixedPart);
  const near = nearest(glob, [...names, ...names.map((name) => `${namespaceOf(name)}.*`)]);
  const group = names.some((name) => name.startsWith(`${glob}.`)) ? `${glob}.*` : undefined;
  const isStock = STOCK_PERMISSIONS.some((name) => namespaceOf(name) === namespaceOf(glob));
  if (mayBeMore && !isStock && !near) return undefined;
  const fix = group ?? near;
  return `no command needs the permission ${written}; ${fix ? `did you mean ${fix}?` : 'docs/commands.md lists them all'}`;
}

/** Why a mask names an account or a network that the config does not have. */
function* maskFaults(mask: string, config: Config): Iterable<string> {
  const { accounts, user } = config.settings.login;
  const names = [...Object.keys(accounts), ...(user ? [user] : [])];
  const terms = /^!?\$and:/.test(mask) ? mask.replaceAll('$and:', '').split(/[()+]/) : [mask];
  for (const term of terms) {
    const account = /^!?(?:\$pylinkacc:)?([^\s!@*?$:()#]+)$/.exec(term)?.[1];
    if (account && !names.some((name) => foldAscii(name) === foldAscii(account))) {
      const near = /[./]/.test(account) ? `*!*@${account}` : nearest(account, names);
      const advice = near ? `did you mean ${near}?` : `for a NickServ account, write $account:${account}`;
      yield `there is no account ${account} under login.accounts; ${advice}`;
    }
    const network = /^!?\$(?:network|account:[^:]+):([^:]+)$/.exec(term)?.[1];
    if (network && !config.networkNames.includes(network)) {
      const near = nearest(network, config.networkNames);
      yield `there is no network ${network} under servers; ${near ? `did you mean ${near}?` : 'correct the name'}`;
    }
  }
}

/** Warnings for the grants and account masks that cannot have the effect that was meant. */
export function* checkGrants(config: Config, others: OtherPermissions): Iterable<Problem> {
  const { permissions, login } = config.settings;
  const warning = (path: string[], message: string, index?: number): Problem => {
    const place = config.placeOf(index === undefined ? path : [...path, `${index}`]);
    return { severity: 'warning', place, path, message };
  };
  for (const [mask, globs] of Object.entries(permissions)) {
    for (const fault of maskFaults(mask, config)) yield warning(['permissions', mask], fault);
    for (const [i, glob] of globs.entries()) {
      const fault = permissionFault(glob, others);
      if (fault) yield warning(['permissions', mask], fault, i);
    }
  }
  for (const [name, { hosts }] of Object.entries(login.accounts)) {
    for (const [i, mask] of hosts.entries())
      for (const fault of maskFaults(mask, config)) yield warning(['login', 'accounts', name, 'hosts'], fault, i);
  }
}
