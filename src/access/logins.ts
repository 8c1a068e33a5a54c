import { isIPv6 } from 'node:net';
import { type Clock, unixTime } from '../clock.ts';
import type { Account, Settings } from '../config/schema.ts';
import { TrestleError } from '../errors.ts';
import type { HookBus } from '../hooks/bus.ts';
import type { Network } from '../network/network.ts';
import { sameSecret, verifyHash } from '../passwords/passwords.ts';
import { RateLimiter } from '../rate-limiter.ts';
import type { UserRecord } from '../state/records.ts';
import { Accounts, credentialOf, type NamedAccount, whyRestricted } from './accounts.ts';

export const FAILURES = { count: 5, seconds: 300 };
const MAX_WAITING = 32;

/** Failures count by address, so that reconnecting gains nothing. For IPv6 that is the /64, which one user often has. */
export function throttleKeyOf({ ip, realhost }: Pick<UserRecord, 'ip' | 'realhost'>): string {
  if (!isIPv6(ip) || ip.includes('.')) return ip === '0.0.0.0' ? realhost : ip;
  const [head = [], tail = []] = ip.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return String(groups.slice(0, 4).map((group) => Number.parseInt(group, 16)));
}

/** Marks a log entry as part of the audit trail. */
const audited = ({ hostmask }: UserRecord, outcome: 'done' | 'refused') => ({
  audit: { caller: hostmask, command: 'login', outcome },
});

interface SavedLogins {
  readonly passwords: readonly (readonly [uid: string, password: string])[];
  readonly loggedOut: readonly string[];
}

/** Logs users in to the accounts of the config. A login ends when its password, proof or restrictions no longer fit. */
export class Logins {
  readonly failures: RateLimiter;
  /** For a login by password: the account's password, or its hash, at the time. */
  private readonly passwords = new WeakMap<UserRecord, string>();
  /** Users who were logged out on purpose. They are not logged in again automatically. */
  private readonly loggedOut = new WeakSet<UserRecord>();
  private indexed: Accounts | undefined;
  private stopWatching: (() => void) | undefined;
  private lastCheck: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor(
    private readonly clock: Clock,
    private readonly settings: () => Settings,
  ) {
    this.failures = new RateLimiter(clock, FAILURES);
  }

  private get accounts(): Accounts {
    const { login } = this.settings();
    if (this.indexed?.login !== login) this.indexed = new Accounts(login);
    return this.indexed;
  }

  /**
   * Without a password, by certificate or services account. Resolves to the account's name as the config spells it.
   * Every refusal reads the same to the caller.
   */
  async identify(irc: Network, user: UserRecord, name: string, password: string | undefined): Promise<string> {
    const origin = `${irc.name} ${throttleKeyOf(user)}`;
    const wait = this.waiting >= MAX_WAITING ? undefined : this.failures.take(origin);
    if (wait !== 0) {
      irc.log.warn(audited(user, 'refused'), `Throttled a login by ${user.hostmask}`);
      if (wait === undefined) throw new TrestleError('Too many logins are waiting. Try again in a moment.');
      throw new TrestleError(`Too many failed logins. Try again in ${Math.ceil(wait / 1000)} seconds.`);
    }
    const tried = this.accounts.find(name);
    const passwordFits = password !== undefined && (await this.enqueue(() => this.check(tried, password)));
    // A rehash may have changed the account meanwhile.
    const found = this.accounts.find(name);
    const whyUnproven = (account: Account) => {
      if (password === undefined) return credentialOf(irc, user, account) ? undefined : 'no password';
      return passwordFits && account.password === tried?.password ? undefined : 'wrong password';
    };
    const fault = found ? (whyUnproven(found) ?? whyRestricted(irc, user, found)) : 'no such account';
    if (fault || !found) {
      // An unknown name stays out of the log: it may be a password typed in the wrong place.
      irc.log.warn(
        audited(user, 'refused'),
        `Failed login${found ? ` to ${found.name}` : ''} by ${user.hostmask}: ${fault}`,
      );
      throw new TrestleError('Login failed: wrong account name or password, or the account may not be used from here.');
    }
    this.failures.refund(origin);
    this.loggedOut.delete(user);
    if (password !== undefined && found.password !== undefined) this.passwords.set(user, found.password);
    else this.passwords.delete(user);
    irc.log.info(audited(user, 'done'), `${user.hostmask} logged in as ${found.name}`);
    this.set(irc, user, found.name);
    return found.name;
  }

  logout(irc: Network, user: UserRecord): void {
    this.loggedOut.add(user);
    this.set(irc, user, '');
  }

  /** Brings all logins in line with a new config, and keeps them in line with their users from then on. */
  recheckAndWatch(networks: Iterable<Network>, hooks: HookBus<Network>): void {
    for (const irc of networks) for (const user of irc.state.users.values()) this.recheck(irc, user);
    this.stopWatching?.();
    // Listening to every hook has a cost in a burst, which a config of plain passwords need not pay.
    if (!this.accounts.dependOnState) return;
    const recheck = (irc: Network, uid: string) => this.recheck(irc, irc.state.users.get(uid));
    this.stopWatching = hooks.add(
      '*',
      (irc, source, command, args) => {
        if (command === 'CLIENT_LOGIN') return;
        recheck(irc, source);
        if ('target' in args) recheck(irc, args.target);
        if (command === 'UID') recheck(irc, args.uid);
        if (command === 'JOIN') for (const uid of args.users) recheck(irc, uid);
      },
      // Logins must be up to date before any command or plugin sees the event.
      { priority: Number.MAX_VALUE },
    );
  }

  /** What the state does not show of a network's logins. */
  save(irc: Network): SavedLogins {
    const users = [...irc.state.servers.values()].flatMap((server) => [...server.users]);
    return {
      passwords: users.flatMap((user) => {
        const password = user.login && this.passwords.get(user);
        return password ? [[user.uid, password] as const] : [];
      }),
      loggedOut: users.filter((user) => this.loggedOut.has(user)).map(({ uid }) => uid),
    };
  }

  restore({ state: { users } }: Network, { passwords, loggedOut }: SavedLogins): void {
    for (const [uid, password] of passwords) {
      const user = users.get(uid);
      if (user) this.passwords.set(user, password);
    }
    for (const user of users.getAll(loggedOut)) if (user) this.loggedOut.add(user);
  }

  private recheck(irc: Network, user: UserRecord | undefined): void {
    if (!user || user.internal) return;
    if (user.login) {
      const account = this.accounts.find(user.login);
      const whyEnded = account ? this.whyEnded(irc, user, account) : 'the account is gone';
      if (!whyEnded) return;
      irc.log.info(`${user.hostmask} is logged out of ${user.login}: ${whyEnded}`);
      this.set(irc, user, '');
    }
    const unseen = irc.kind === 'bot' && user.channels.size === 0;
    const account = unseen || this.loggedOut.has(user) ? undefined : this.accounts.findWithoutPassword(irc, user);
    if (!account) return;
    irc.log.info(
      audited(user, 'done'),
      `${user.hostmask} logged in as ${account.name} by ${credentialOf(irc, user, account)}`,
    );
    this.set(irc, user, account.name);
  }

  private whyEnded(irc: Network, user: UserRecord, account: Account): string | undefined {
    const password = this.passwords.get(user);
    if (password !== undefined && password !== account.password) return 'its password has changed';
    if (password === undefined && !credentialOf(irc, user, account))
      return 'the certificate or services account no longer fits';
    return whyRestricted(irc, user, account);
  }

  private set(irc: Network, user: UserRecord, login: string): void {
    if (!login) this.passwords.delete(user);
    if (irc.state.users.get(user.uid) !== user || user.login === login) return;
    user.login = login;
    irc.emit(user.uid, 'CLIENT_LOGIN', { text: login, ts: unixTime(this.clock) });
  }

  private async check(account: NamedAccount | undefined, password: string): Promise<boolean> {
    if (account?.password && account.encrypted) return verifyHash(password, account.password);
    // Hash anyway, so that the time taken does not tell which accounts exist.
    if (this.accounts.anyHash) await verifyHash(password, this.accounts.anyHash);
    return account?.password !== undefined && sameSecret(password, account.password);
  }

  /** One hash at a time: the threads that compute it also resolve host names for reconnects. */
  private enqueue(check: () => Promise<boolean>): Promise<boolean> {
    this.waiting++;
    const result = this.lastCheck.then(check).finally(() => this.waiting--);
    this.lastCheck = result.catch(() => undefined);
    return result;
  }
}
