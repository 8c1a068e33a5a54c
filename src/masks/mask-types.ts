import { TrestleError } from '../errors.ts';
import { foldAscii } from '../state/casemap.ts';
import { DEFAULT_OPERTYPE } from '../state/records.ts';
import type { User } from '../state/views.ts';
import { caselessGlob } from './hostmask.ts';
import type { MaskNetwork, Matcher } from './matcher.ts';

/** Parses what follows `$name:`, which is undefined for a bare `$name`. */
export type MaskTypeOf<Net = MaskNetwork> = (argument: string | undefined) => Matcher<Net>;

function expected(form: string): never {
  throw new TrestleError(`the form is ${form}`);
}

const homeOf = (irc: MaskNetwork, user: User) => user.origin?.network ?? irc.name;

/** A type whose bare form tests that a field is set, and whose argument is a glob for that field. */
function optionalGlob(field: (user: User) => string | undefined): MaskTypeOf {
  return (glob = '*') => {
    const fits = caselessGlob(glob);
    return (irc, user) => {
      const value = field(user);
      return !!value && fits(irc, value);
    };
  };
}

export function builtInMaskTypes(findNetwork: (name: string) => MaskNetwork | undefined): Record<string, MaskTypeOf> {
  /** The user whom a clone stands for. */
  const real = (user: User) => (user.origin ? findNetwork(user.origin.network)?.users.get(user.origin.uid) : user);

  /** On UnrealIRCd, an oper's type is their class. Masks may also name the title, which all its opers share. */
  function titleOf(irc: MaskNetwork, user: User): string {
    const oper = real(user);
    if (!oper?.isOper || findNetwork(homeOf(irc, user))?.protocol !== 'unreal') return user.opertype;
    return user.opertype.replace(oper.opertype, oper.hasMode('servprotect') ? 'Network Service' : DEFAULT_OPERTYPE);
  }

  return {
    account(argument) {
      const [name = '*', network, ...more] = argument?.split(':') ?? [];
      if (!name || network === '' || more.length > 0) expected('$account, $account:name or $account:name:network');
      if (name !== '*' && /[*?]/.test(name)) expected('$account:name, with a whole name or * alone');
      return (irc, user) => {
        if (argument !== undefined && homeOf(irc, user) !== (network ?? irc.name)) return false;
        const account = real(user)?.servicesAccount;
        const home = findNetwork(homeOf(irc, user)) ?? irc;
        return !!account && (name === '*' || home.toLower(account) === home.toLower(name));
      };
    },

    ircop(glob = '*') {
      const fits = caselessGlob(glob);
      return (irc, user) => !!user.opertype && (fits(irc, user.opertype) || fits(irc, titleOf(irc, user)));
    },

    service(glob) {
      const matches = optionalGlob((user) => user.service);
      // The main bot had PyLink's name.
      return matches(glob === 'pylink' ? 'trestle' : glob);
    },

    server(glob = expected('$server:name or $server:SID')) {
      const fits = caselessGlob(glob);
      return (irc, { server }) => irc.kind !== 'bot' && (server.sid === glob || fits(irc, server.name));
    },

    channel(argument = '') {
      const [, name, rank] = /^([#&][^:,]*)(?::([A-Za-z-]+))?$/.exec(argument) ?? [];
      if (!name) return expected('$channel:#channel or $channel:#channel:rank');
      const status = rank && foldAscii(rank);
      if (status && !['owner', 'admin', 'op', 'halfop', 'voice'].includes(status)) {
        expected('$channel:#channel:rank, with owner, admin, op, halfop or voice');
      }
      return (irc, { uid }) => {
        const channel = irc.channels.get(name);
        return channel !== undefined && (status ? channel.hasStatus(uid, status) : channel.members.has(uid));
      };
    },

    pylinkacc(name) {
      if (name !== undefined && /[*?]/.test(name)) expected('$pylinkacc or $pylinkacc:name, without wildcards');
      return (_, { login }) => login !== '' && (name === undefined || foldAscii(login) === foldAscii(name));
    },

    network(name = expected('$network:name')) {
      return (irc, user) => homeOf(irc, user) === name;
    },

    realname(glob = expected('$realname:glob')) {
      const fits = caselessGlob(glob);
      return (irc, user) => fits(irc, user.realname);
    },

    tls(argument) {
      if (argument !== undefined) expected('$tls, with no argument');
      // Our own bots pass for secure with the IRCd, but have no connection.
      return (_, user) => (!user.internal || user.origin !== undefined) && (real(user)?.secure ?? false);
    },

    certfp(argument) {
      const wanted = argument?.replaceAll(':', '').toLowerCase();
      if (wanted !== undefined && !/^[0-9a-f]{32,128}$/.test(wanted))
        expected('$certfp or $certfp:fingerprint, in hex');
      return (_, user) => {
        const certfp = real(user)?.certfp;
        return !!certfp && (wanted === undefined || certfp === wanted);
      };
    },

    umode(argument = '') {
      if (!/^\+?[A-Za-z0-9_-]+$/.test(argument)) expected('$umode:letter or $umode:name, as in $umode:B or $umode:bot');
      const mode = argument.replace('+', '');
      return (_, user) => user.hasMode(mode);
    },
  };
}
