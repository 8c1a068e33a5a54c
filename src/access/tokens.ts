import type { Clock } from '../clock.ts';
import type { Settings } from '../config/schema.ts';
import type { Logger } from '../log/logger.ts';
import { tokenFits } from '../passwords/tokens.ts';
import { RateLimiter } from '../rate-limiter.ts';
import type { NamedAccount } from './accounts.ts';
import { FAILURES, throttleKeyOf } from './logins.ts';

/** `retryAfter` is in seconds, and is set if the token was not even looked at. */
export type TokenResult =
  { readonly account: NamedAccount } | { readonly account?: undefined; readonly retryAfter?: number };

/** Finds the account of a bearer token. Nothing is remembered, so a rehash that removes a token ends its use at once. */
export class Tokens {
  private readonly failures: RateLimiter;

  constructor(
    private readonly dependencies: { readonly clock: Clock; readonly log: Logger; readonly settings: Settings },
  ) {
    this.failures = new RateLimiter(dependencies.clock, FAILURES);
  }

  /** `whyRestricted` says why the account may not be used from `address`. */
  authenticate(
    token: string,
    address: string,
    whyRestricted: (account: NamedAccount) => string | undefined,
  ): TokenResult {
    const origin = throttleKeyOf({ ip: address, realhost: address });
    const wait = this.failures.take(origin);
    if (wait > 0) return { retryAfter: Math.ceil(wait / 1000) };
    const { log, settings } = this.dependencies;
    const account = Object.entries(settings.login.accounts)
      .map(([name, one]) => ({ ...one, name }))
      .find(({ tokens }) => tokens.some((stored) => tokenFits(token, stored)));
    const fault = account ? whyRestricted(account) : 'no account has that token';
    if (account && !fault) {
      this.failures.refund(origin);
      return { account };
    }
    const audit = { caller: address, command: 'login', outcome: 'refused' };
    log.warn({ audit }, `Failed login${account ? ` to ${account.name}` : ''} over HTTP from ${address}: ${fault}`);
    return {};
  }
}
