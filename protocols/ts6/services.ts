import { type Dialect, type Encoders, type Link, type Row, row, type SaslClient, serverOf } from 'trestle-irc/protocol';
import { withoutSaslData } from '../shared/sasl.ts';

/** By then, the bots of a new link or a new plugin are online. */
const BOTS_ONLINE_SECONDS = 5;

export const accountFault: Dialect['accountFault'] = (account) =>
  /^[A-}][A-}0-9-]{0,29}$/.test(account) ? undefined : 'An account must also be a legal nick';

function reply(link: Link, { server, id, agent }: SaslClient, type: string, data: string): void {
  if (agent) link.send(agent.server.sid, 'ENCAP', [server.name, 'SASL', agent.uid, id, type, data]);
}

/** SASL comes inside ENCAP. It is addressed to the client that the IRCd's `sasl_service` names, or to nobody. */
export const saslRow = (link: Link): Row => ({
  ...row('any', 3, (source, [id, target, type, ...params]) => {
    const agent = link.users.get(target);
    if (!agent?.internal && target !== '*') return;
    const client = { id, server: serverOf(source), agent, broadcast: !agent };
    link.sasl(client, type, params);
    // Until it is answered, Solanum takes the client's next try for a part of the one that was given up.
    if (type === 'D') reply(link, client, 'D', 'A');
  }),
  redact: withoutSaslData,
});

/** The IRCd obeys these only from a server in its service block, so all come from Trestle's own. */
export function servicesEncoders(link: Link): Partial<Encoders> {
  const { me } = link;
  const encap = (target: string, ...params: (string | number)[]) => link.send(me.sid, 'ENCAP', [target, ...params]);
  let offersSasl = false;

  function warnWithoutAgent(): void {
    if (offersSasl && ![...me.users].some((user) => user.hasMode('servprotect')))
      link.log.warn(
        'SASL cannot work until protect_services is true, and sasl_service in the IRCd names one of our bots',
      );
  }

  return {
    setAccount: (_, { uid, servicesAccount }) => encap('*', 'SU', uid, ...(servicesAccount ? [servicesAccount] : [])),
    forceNick: (_, user, nick) => encap(user.server.name, 'RSFNC', user.uid, nick, link.now(), user.ts),
    setModeLock: (_, { ts, name, mlock }) => link.send(me.sid, 'MLOCK', [ts, name], mlock),

    saslMechanisms(names) {
      link.send(me.sid, 'ENCAP', ['*', 'MECHLIST'], names.join(','));
      if (names.length > 0 && !offersSasl) link.after(BOTS_ONLINE_SECONDS, warnWithoutAgent);
      offersSasl = names.length > 0;
    },
    saslLogin: ({ server, id }, account) => encap(server.name, 'SVSLOGIN', id, '*', '*', '*', account),
    sasl: (client, type, data) => reply(link, client, type, data),
  };
}
