import type { User } from '../state/views.ts';
import type { Irc } from './irc.ts';

/**
 * Replaces `$name` and `${name}` with their values. It makes one pass, so no value is read as a template. `$$` is a
 * dollar sign, and a name without a value stays as it is.
 */
export function fillTemplate(template: string, values: Readonly<Record<string, string | number>>): string {
  return template.replace(/\$(?:\$|([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})/g, (typed, bare?: string, braced?: string) => {
    const name = bare ?? braced;
    if (name === undefined) return '$';
    return Object.hasOwn(values, name) ? String(values[name]) : typed;
  });
}

/**
 * Returns a user's fields for `fillTemplate`, under the names that templates in the config use: `nick`, `ident`,
 * `host`, `realhost`, `ip`, `realname`, `services_account`, `uid`, `ts`, `server`, `sid` and `netname`.
 */
export function userFields(irc: Irc, user: User): Record<string, string> {
  const { uid, nick, ident, host, realhost, ip, realname, server } = user;
  return {
    uid,
    nick,
    ident,
    host,
    realhost,
    ip,
    realname,
    ts: String(user.ts),
    services_account: user.servicesAccount,
    sid: server.sid,
    server: server.name,
    netname: irc.name,
  };
}
