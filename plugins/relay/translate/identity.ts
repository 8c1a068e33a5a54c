import type { ClientOptions, Irc, User } from 'trestle-irc';
import type { RelayConfig } from '../config.ts';
import { legalHost, legalIdent } from './names.ts';

export const SHARED_USER_MODES = ['bot', 'hidechans', 'hideidle', 'hideoper', 'invisible', 'oper', 'wallops'];

export type Identity = Required<Pick<ClientOptions, 'ident' | 'host' | 'realname' | 'modes' | 'opertype'>>;

function modesOn(irc: Irc, user: User, hideoper: boolean): string[] {
  const hide = hideoper && user.isOper;
  // If the IRCd cannot hide opers, the clone is not made an oper.
  const wanted = (mode: string) => {
    if (mode === 'oper' && hide) return irc.userModes.get('hideoper') !== undefined;
    return mode === 'hideoper' ? user.isOper && (hide || user.hasMode(mode)) : user.hasMode(mode);
  };
  return SHARED_USER_MODES.filter((mode) => irc.userModes.get(mode)?.kind === 'flag' && wanted(mode));
}

/** The ident, host, real name, modes and oper type for a clone on `irc` of a user of `home`. */
export function identityOn(irc: Irc, home: Irc, user: User, config: RelayConfig): Identity {
  return {
    ident: legalIdent(user.ident, irc.limits, config.use_unidecode),
    host: legalHost(user.host, irc.limits),
    realname: user.realname,
    modes: modesOn(irc, user, config.hideoper),
    opertype: user.isOper ? `${user.opertype} (on ${home.netname})` : '',
  };
}

/** Replaces the user's IP address and real host with their visible host. Servers may put them in a quit reason. */
export function withoutAddress(text: string, user: User): string {
  return [user.realhost, user.ip].reduce(
    (rest, hidden) => (hidden === user.host || !/[.:]/.test(hidden) ? rest : rest.replaceAll(hidden, () => user.host)),
    text,
  );
}
