import { commonRows, defineProtocol, encapRow } from 'trestle-irc/protocol';
import { Capab } from './capab.ts';
import { channelRows } from './channels.ts';
import { options } from './config.ts';
import { ERROR_ADVICE, handshake } from './handshake.ts';
import { Memberships } from './memberships.ts';
import { encoders } from './outgoing.ts';
import { serverBanRows } from './server-bans.ts';
import { IGNORED, serverRows } from './servers.ts';
import { saslRow } from './services.ts';
import { userRows } from './users.ts';

export default defineProtocol({
  name: 'inspircd',
  config: options,
  create(link) {
    const capab = new Capab(link);
    const memberships = new Memberships();
    const outgoing = encoders(link, capab, memberships);
    const common = commonRows(link);
    const rows = {
      ...common,
      SQUERY: common.PRIVMSG,
      ...userRows(link, outgoing),
      ...serverBanRows(link),
      SASL: saslRow(link),
      ...channelRows(link, outgoing, memberships),
    };
    return {
      ...handshake(link, capab),
      incoming: { ...rows, ...serverRows(link, capab), ENCAP: encapRow(rows) },
      errorAdvice: ERROR_ADVICE,
      ignored: IGNORED,
      outgoing,
      hasMembershipIds: true,
      lacks: (operation) => capab.lacks(operation),
      updateFault: (user, field, value) => capab.updateFault(user, field, value),
      ping: () => link.sendKeepalive(link.me.sid, 'PING', [link.uplink?.sid ?? link.me.sid]),
    };
  },
});
