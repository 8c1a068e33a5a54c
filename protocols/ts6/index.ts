import { commonRows, defineProtocol } from 'trestle-irc/protocol';
import { channelRows, withOpModeration } from './channels.ts';
import { charybdis } from './charybdis.ts';
import { options } from './config.ts';
import { ERROR_ADVICE, handshake } from './handshake.ts';
import { encoders, updateFault } from './outgoing.ts';
import { IGNORED, serverRows } from './servers.ts';
import { solanum } from './solanum.ts';
import { userRows } from './users.ts';

const FLAVOURS = { charybdis, solanum };

export default defineProtocol({
  name: 'ts6',
  config: options,
  create(link) {
    const flavour = FLAVOURS[link.config.ircd](link);
    const common = commonRows(link);
    const outgoing = encoders(link);
    return {
      ...handshake(link, flavour),
      incoming: {
        ...common,
        PRIVMSG: withOpModeration(common.PRIVMSG),
        NOTICE: withOpModeration(common.NOTICE),
        TAGMSG: withOpModeration(common.TAGMSG),
        ...serverRows(link),
        ...userRows(link),
        ...channelRows(link),
        ...flavour.incoming,
      },
      ignored: IGNORED,
      errorAdvice: ERROR_ADVICE,
      updateFault,
      outgoing: { ...outgoing, ...flavour.outgoing?.(outgoing) },
    };
  },
});
