import { defineProtocol, type Encoders, encapRow } from 'trestle-irc/protocol';
import { opModeratedTarget } from './channels.ts';
import { charybdis } from './charybdis.ts';
import { options } from './config.ts';
import { ts6Family } from './family.ts';
import { ERROR_ADVICE, handshake } from './handshake.ts';
import { updateFault } from './outgoing.ts';
import { accountFault, saslRow, servicesEncoders } from './services.ts';
import { solanum } from './solanum.ts';

const VARIANTS = { charybdis, solanum };

/** The protocol module for Solanum and charybdis. Pass it to `defineDialect` as the base. */
export default defineProtocol({
  name: 'ts6',
  config: options,
  create(link) {
    const variant = VARIANTS[link.config.ircd](link);
    const { incoming, ignored, outgoing: family, serverBanFault, save, restore } = ts6Family(link);
    const outgoing: Encoders = {
      ...family,
      message: (source, command, target, text, tags) =>
        family.message(source, command, opModeratedTarget(link, source, target), text, tags),
      spawnServer(server) {
        family.spawnServer(server);
        // In a nick collision, the IRCd kills the loser unless the servers of both users are known to have SAVE.
        link.send(server.sid, 'ENCAP', ['*', 'GCAP'], variant.capabs.join(' '));
      },
    };
    return {
      ...handshake(link, variant),
      beforeLine: variant.beforeLine,
      incoming: { ...incoming, ENCAP: encapRow({ SASL: saslRow(link) }, incoming.ENCAP), ...variant.incoming },
      ignored,
      errorAdvice: ERROR_ADVICE,
      updateFault,
      accountFault,
      save,
      restore,
      serverBanFault,
      outgoing: { ...outgoing, ...servicesEncoders(link), ...variant.outgoing?.(outgoing) },
    };
  },
});
