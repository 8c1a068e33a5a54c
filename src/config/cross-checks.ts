import { createHash } from 'node:crypto';
import { whyUnusable } from '../passwords/passwords.ts';
import { isUsableToken, MIN_TOKEN_LENGTH } from '../passwords/tokens.ts';
import { nearest } from './nearest.ts';
import type { ServerConfig, Settings } from './schema.ts';

/** Warnings for settings that are valid each alone, but cannot be what was meant. */
export function* crossCheck(
  { login, logging, http }: Settings,
  networks: readonly string[],
): Iterable<[path: string[], message: string]> {
  if (http.rpc && http.port === undefined) yield [['http', 'rpc'], 'this has no effect without a port; add http.port'];
  const named = Object.keys(logging.channels).map((network) => ({ network, path: ['logging', 'channels', network] }));
  for (const [name, account] of Object.entries(login.accounts)) {
    const path = ['login', 'accounts', name];
    for (const network of account.networks) named.push({ network, path: [...path, 'networks'] });
    for (const network of Object.keys(account.services_accounts))
      named.push({ network, path: [...path, 'services_accounts', network] });
    if (account.password && !account.encrypted && !whyUnusable(account.password))
      yield [[...path, 'password'], 'this looks like a hash, but is taken as the password itself; add encrypted: true'];
    if (account.password && account.password !== account.password.trim())
      yield [[...path, 'password'], 'this starts or ends with a space, which identify drops; remove the space'];
    if (account.tokens.some((token) => !isUsableToken(token)))
      yield [
        [...path, 'tokens'],
        `a token is ignored unless it is one word of ${MIN_TOKEN_LENGTH} characters or more; make one with "trestle mktoken"`,
      ];
    if (account.tokens.length > 0 && account.require_oper)
      yield [
        [...path, 'tokens'],
        'these never work with require_oper, since HTTP has no opers; give them an account of their own',
      ];
  }
  for (const { network, path } of named) {
    if (networks.includes(network)) continue;
    const near = nearest(network, networks);
    yield [
      path,
      `there is no network ${network} under servers; ${near ? `did you mean ${near}?` : 'correct the name, or add the network'}`,
    ];
  }
}

/** TLS settings that would check nothing, or could never match. */
export function* tlsFaults(server: ServerConfig): Iterable<[key: string, message: string]> {
  const { ssl, ssl_fingerprint, ssl_fingerprint_type } = server;
  const check = (['ssl_fingerprint', 'ssl_cafile'] as const).find((key) => server[key]);
  if (check && !ssl) yield [check, "the uplink's certificate can be checked only over TLS; add ssl: true"];
  if (!ssl_fingerprint) return;
  const digits = ssl_fingerprint.replaceAll(':', '').length;
  const needed = createHash(ssl_fingerprint_type).digest('hex').length;
  if (digits !== needed) {
    const advice = 'copy it again, or set ssl_fingerprint_type to its hash';
    yield [
      'ssl_fingerprint',
      `this has ${digits} digits, but a ${ssl_fingerprint_type} fingerprint has ${needed}; ${advice}`,
    ];
  }
}
