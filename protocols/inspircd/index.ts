import { commonRows, defineProtocol, encapRow } from 'trestle-irc/protocol';
import { Capab } from './capab.ts';
import { channelRows } from './channels.ts';
import { options } from './config.ts';
import { ERROR_ADVICE, handshake } from './handshake.ts';
import { Memberships, type SavedMemberships } from './memberships.ts';
import { ModuleChanges } from './module-changes.ts';
import { encoders } from './outgoing.ts';
import { requestRows } from './requests.ts';
import { serverBanRows } from './server-bans.ts';
import { IGNORED, serverRows } from './servers.ts';
import { saslRow } from './services.ts';
import { userRows } from './users.ts';

/** The protocol module for InspIRCd. Pass it to `defineDialect` as the base. */
export default defineProtocol({
  name: 'inspircd',
  config: options,
  create(link) {
    const moduleChanges = new ModuleChanges(link);
    const capab = new Capab(link, moduleChanges);
    const memberships = new Memberships();
    const outgoing = encoders(link, capab, memberships);
    const common = commonRows(link);
    const rows = {
      ...common,
      SQUERY: common.PRIVMSG,
      ...userRows(link, outgoing),
      ...serverBanRows(link),
      SASL: saslRow(link),
      ...channelRows(link, memberships),
      ...requestRows(link),
    };
    return {
      ...handshake(link, capab),
      incoming: { ...moduleChanges.guard(rows), ...serverRows(link, capab), ENCAP: encapRow(rows) },
      errorAdvice: ERROR_ADVICE,
      ignored: IGNORED,
      outgoing,
      hasMembershipIds: true,
      save: () => ({ memberships: memberships.save(link), hasLoadedModule: moduleChanges.hasLoadedModule }),
      restore(saved: { memberships: SavedMemberships; hasLoadedModule?: boolean }) {
        memberships.restore(link, saved.memberships);
        moduleChanges.hasLoadedModule = saved.hasLoadedModule ?? false;
      },
      lacks: (operation) => capab.lacks(operation),
      updateFault: (user, field, value) => capab.updateFault(user, field, value),
      ping: () => link.sendKeepalive(link.me.sid, 'PING', [link.uplink?.sid ?? link.me.sid]),
    };
  },
});
