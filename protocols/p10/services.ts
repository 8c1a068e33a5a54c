import { type Dialect, type Encoders, type Row, row } from 'trestle-irc/protocol';
import { withoutSaslData } from '../shared/sasl.ts';
import { hasExtendedAccounts, type P10Link } from './config.ts';
import type { Hosts } from './hosts.ts';
import { numericOf } from './numerics.ts';
import { logIn } from './users.ts';
import { tokenSender } from './wire.ts';

export function accountFault({ config }: P10Link): Dialect['accountFault'] {
  const length = config.ircd === 'nefarious' ? 15 : 12;
  // In a burst, a colon parts the account from its age.
  return (account) =>
    Buffer.byteLength(account) > length || account.includes(':')
      ? `An account has at most ${length} bytes, and no colon`
      : undefined;
}

/** Reads `ident@host:address`, where a host with colons is in brackets. */
function hostAndAddress(word: string): string[] {
  const [, bracketed, plain, ip = ''] = /@(?:\[([^\]]*)\]|([^:]*)):(.*)$/.exec(word) ?? [];
  return [bracketed ?? plain ?? '', ip];
}

export const saslRow = (link: P10Link): Row => ({
  ...row('server', 4, (server, [target, id, type, ...params]) => {
    const broadcast = target === '*';
    if (broadcast || target === numericOf(link.me))
      link.sasl({ id, server, broadcast }, type, type === 'H' ? hostAndAddress(params[0]) : params);
  }),
  redact: withoutSaslData,
});

export function servicesEncoders(link: P10Link, hosts: Hosts): Partial<Encoders> {
  const send = tokenSender(link);
  const { me } = link;

  const setAccount: Encoders['setAccount'] = (source, user, previous) => {
    const account = user.servicesAccount;
    const extended = account ? [previous ? 'M' : 'R', account] : ['U'];
    send(me, 'AC', [numericOf(user), ...(hasExtendedAccounts(link) ? extended : [account])]);
    logIn(link, hosts, source, user, account);
  };
  if (link.config.ircd !== 'nefarious') return { setAccount };

  return {
    setAccount,
    forceNick: (_, user, nick) => send(me, 'SN', [numericOf(user), nick]),
    forceJoin: (_, user, channel) => send(me, 'SJ', [numericOf(user), channel]),
    // Without a reason, the IRCd would show the channel's name as one.
    forcePart: (_, user, channel, text) => send(me, 'SP', [numericOf(user), channel.name], text),

    saslLogin: ({ server, id }, account) => send(me, 'SASL', [numericOf(server), id, 'L', account]),
    sasl: ({ server, id }, type, data) => send(me, 'SASL', [numericOf(server), id, type, data]),
  };
}
