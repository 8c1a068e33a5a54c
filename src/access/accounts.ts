import type { Account, Settings } from '../config/schema.ts';
import type { Irc } from '../network/irc.ts';
import { foldAscii } from '../state/casemap.ts';
import type { User } from '../state/views.ts';

export type NamedAccount = Account & { readonly name: string };

const UNRESTRICTED = {
  encrypted: false,
  certfps: [],
  services_accounts: {},
  tokens: [],
  networks: [],
  hosts: [],
  require_oper: false,
};

/** Which proof other than a password the user has for the account, if any. */
export function credentialOf(irc: Irc, user: User, { certfps, services_accounts }: Account): string | undefined {
  if (user.certfp && certfps.includes(user.certfp)) return 'certificate';
  const names = user.servicesAccount && Object.hasOwn(services_accounts, irc.name) ? services_accounts[irc.name] : [];
  return names?.some((name) => irc.toLower(name) === irc.toLower(user.servicesAccount))
    ? 'services account'
    : undefined;
}

/** Why the user may not have this account now, whatever the proof. */
export function whyRestricted(
  irc: Irc,
  user: User,
  { networks, require_oper, hosts, closed }: Account,
): string | undefined {
  if (closed) return 'it is closed, because a key of it is mistyped in the config';
  if (networks.length > 0 && !networks.includes(irc.name)) return 'this network is not among its networks';
  if (require_oper && !user.isOper) return 'it has require_oper';
  if (hosts.length > 0 && !hosts.some((mask) => irc.matchHost(mask, user.uid))) return 'none of its hosts match';
  return undefined;
}

/** The accounts of one reading of the config. */
export class Accounts {
  /** Whether a change to a user can start or end a login. */
  readonly dependOnState: boolean;
  readonly anyHash: string | undefined;
  private readonly byName: ReadonlyMap<string, NamedAccount>;
  private readonly withCredentials: readonly NamedAccount[];

  constructor(readonly login: Settings['login']) {
    const all: NamedAccount[] = Object.entries(login.accounts).map(([name, account]) => ({ ...account, name }));
    if (login.user) all.push({ ...UNRESTRICTED, name: login.user, password: login.password });
    this.byName = new Map(all.map((account) => [foldAscii(account.name), account]));
    this.withCredentials = all.filter((one) => one.certfps.length + Object.keys(one.services_accounts).length > 0);
    this.dependOnState = this.withCredentials.length > 0 || all.some((one) => one.require_oper || one.hosts.length > 0);
    this.anyHash = all.find(({ encrypted, password }) => encrypted && password)?.password;
  }

  find(name: string): NamedAccount | undefined {
    return this.byName.get(foldAscii(name));
  }

  /** The first account that the user can have without a password. */
  findWithoutPassword(irc: Irc, user: User): NamedAccount | undefined {
    if (!user.certfp && !user.servicesAccount) return undefined;
    return this.withCredentials.find(
      (account) => credentialOf(irc, user, account) && !whyRestricted(irc, user, account),
    );
  }
}
