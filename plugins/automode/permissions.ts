import { type Irc, NotAuthorizedError, type Plugin, relayApi } from 'trestle-irc';

export type Action = 'manage' | 'list' | 'sync' | 'clear';

/** Throws unless `source`, a user of `irc`, may do `action` to the list of `target`. */
export function checkPermission(
  plugin: Plugin,
  irc: Irc,
  source: string,
  action: Action,
  target: { readonly network: string; readonly channel: string },
): void {
  const remote = target.network !== irc.name;
  const base = `automode.${remote ? 'remote' : ''}${action}`;
  const direct = [base, `${base}.*`, `${base}.${target.channel}`];
  if (irc.hasPermission(source, direct)) return;
  if (remote) throw new NotAuthorizedError(direct);
  if (!irc.hasPermission(source, `${base}.relay_owned`))
    throw new NotAuthorizedError([...direct, `${base}.relay_owned`]);
  const relay = plugin.find(relayApi);
  if (relay?.owns(irc, target.channel)) return;
  const cause = relay ? `this network does not own a relay of ${target.channel}` : 'Relay is not loaded';
  throw new NotAuthorizedError(
    direct,
    `${base}.relay_owned does not apply, because ${cause}. You need one of these permissions: ${direct.join(', ')}`,
  );
}

/** Describes, for `help`, the permissions that `checkPermission` accepts. */
export function describePermissions(action: Action): Record<string, string> {
  return {
    [`automode.${action}[.<#channel>]`]: 'for a channel of this network',
    [`automode.${action}.relay_owned`]: 'for a shared channel whose home is this network',
    [`automode.remote${action}[.<#channel>]`]: 'for a channel of another network',
  };
}
