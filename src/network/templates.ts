import type { User } from '../state/views.ts';
import type { Irc } from './irc.ts';

/** Fills `$name` and `${name}` in one pass, so that no value is read as a template. `$$` is a dollar sign. */
export function fillTemplate(template: string, values: Readonly<Record<string, string | number>>): string {
  return template.replace(/\$(?:\$|([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})/g, (typed, bare?: string, braced?: string) => {
    const name = bare ?? braced;
    if (name === undefined) return '$';
    return Object.hasOwn(values, name) ? String(values[name]) : typed;
  });
}

/** A user's fields, under the names that templates in the config use. */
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
