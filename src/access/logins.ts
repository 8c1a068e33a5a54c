import { type Clock, unixTime } from '../clock.ts';
import type { Account, Settings } from '../config/schema.ts';
import { TrestleError } from '../errors.ts';
import type { Network } from '../network/network.ts';
import { RateLimiter } from '../rate-limiter.ts';
import { foldAscii } from '../state/casemap.ts';
import type { UserRecord } from '../state/records.ts';
import { sameSecret, verifyHash } from './passwords.ts';

const FAILURES = { count: 5, seconds: 300 };
const MAX_WAITING = 32;

/** Logs users in to the accounts of the config. */
export class Logins {
  private readonly failures: RateLimiter;
  private lastCheck: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor(
    private readonly clock: Clock,
    private readonly settings: () => Settings,
  ) {
    this.failures = new RateLimiter(clock, FAILURES);
  }

  /** Resolves to the account's name as the config spells it. Every refusal reads the same to the caller. */
  async identify(irc: Network, user: UserRecord, name: string, password: string): Promise<string> {
    // By address, so that reconnecting gains nothing.
    const origin = `${irc.name} ${user.ip === '0.0.0.0' ? user.realhost : user.ip}`;
    if (this.waiting >= MAX_WAITING) throw new TrestleError('Too many logins are waiting. Try again in a moment.');
    const wait = this.failures.take(origin);
    if (wait > 0) {
      irc.log.warn(`Throttled a login by ${user.hostmask}`);
      throw new TrestleError(`Too many failed logins. Try again in ${Math.ceil(wait / 1000)} seconds.`);
    }
    const tried = this.find(name);
    const passwordFits = await this.inTurn(() => this.check(tried?.account, password));
    // A rehash may have changed the account meanwhile.
    const found = this.find(name);
    const fault = !found
      ? 'no such account'
      : !passwordFits || found.account.password !== tried?.account.password
        ? 'wrong password'
        : restriction(irc, user, found.account);
    if (fault || !found) {
      // An unknown name stays out of the log: it may be a password typed in the wrong place.
      irc.log.warn(`Failed login${found ? ` to ${found.name}` : ''} by ${user.hostmask}: ${fault}`);
      throw new TrestleError('Login failed: wrong account name or password, or the account may not be used from here.');
    }
    this.failures.refund(origin);
    irc.log.info(`${user.hostmask} logged in as ${found.name}`);
    this.set(irc, user, found.name);
    return found.name;
  }

  set(irc: Network, user: UserRecord, login: string): void {
    if (irc.state.users.get(user.uid) !== user || user.login === login) return;
    user.login = login;
    irc.emit(user.uid, 'CLIENT_LOGIN', { text: login, ts: unixTime(this.clock) });
  }

  /** After a rehash: an account that has gone takes its logins with it. */
  dropRemoved(irc: Network): void {
    for (const user of irc.state.users.values()) if (user.login && !this.find(user.login)) this.set(irc, user, '');
  }

  private find(wanted: string): { name: string; account: Account } | undefined {
    const { accounts, user, password } = this.settings().login;
    const all = Object.entries(accounts);
    if (user && password)
      all.unshift([user, { password, encrypted: false, require_oper: false, networks: [], hosts: [] }]);
    const [name, account] = all.find(([candidate]) => foldAscii(candidate) === foldAscii(wanted)) ?? [];
    return name && account ? { name, account } : undefined;
  }

  private async check(account: Account | undefined, password: string): Promise<boolean> {
    if (account?.encrypted) return verifyHash(password, account.password);
    // Hash anyway, so that the time taken does not tell which accounts exist.
    const decoy = Object.values(this.settings().login.accounts).find(({ encrypted }) => encrypted);
    if (decoy) await verifyHash(password, decoy.password);
    return account !== undefined && sameSecret(password, account.password);
  }

  /** One hash at a time: the threads that compute it also resolve host names for reconnects. */
  private inTurn(check: () => Promise<boolean>): Promise<boolean> {
    this.waiting++;
    const result = this.lastCheck.then(check).finally(() => this.waiting--);
    this.lastCheck = result.catch(() => undefined);
    return result;
  }
}

function restriction(irc: Network, user: UserRecord, { networks, require_oper, hosts }: Account): string | undefined {
  if (networks.length > 0 && !networks.includes(irc.name)) return 'this network is not among its networks';
  if (require_oper && !user.isOper) return 'it has require_oper';
  if (hosts.length > 0 && !hosts.some((mask) => irc.matchHost(mask, user.uid))) return 'none of its hosts match';
  return undefined;
}
