import { createHash } from 'node:crypto';
import { whyUnusable } from '../passwords/passwords.ts';
import { nearest } from './nearest.ts';
import type { ServerConfig, Settings } from './schema.ts';

/** Warnings for settings that are valid each alone, but cannot be what was meant. */
export function* crossCheck(
  { login, logging }: Settings,
  networks: readonly string[],
): Iterable<[path: string[], message: string]> {
  const named = Object.keys(logging.channels).map((network) => ({ network, path: ['logging', 'channels', network] }));
  for (const [name, account] of Object.entries(login.accounts)) {
    const path = ['login', 'accounts', name];
    for (const network of account.networks) named.push({ network, path: [...path, 'networks'] });
    for (const network of Object.keys(account.services_accounts))
      named.push({ network, path: [...path, 'services_accounts', network] });
    if (account.password && !account.encrypted && !whyUnusable(account.password))
      yield [[...path, 'password'], 'this looks like a hash, but is taken as the password itself; add encrypted: true'];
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
