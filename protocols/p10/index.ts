import { commonRows, defineProtocol } from 'trestle-irc/protocol';
import type { SavedBanVersions } from '../shared/ban-versions.ts';
import { restoreByUser, type SavedByUser, saveByUser } from '../shared/saved.ts';
import { channelEncoders } from './channel-encoders.ts';
import { channelRows } from './channels.ts';
import { options, sidsIn } from './config.ts';
import { type HostSources, Hosts } from './hosts.ts';
import { NewerModes } from './newer-modes.ts';
import { makeUid, numericOf, numericOfUid } from './numerics.ts';
import { requestRows } from './requests.ts';
import { serverBans } from './server-bans.ts';
import { ERROR_ADVICE, handshake, serverEncoders, serverRows } from './servers.ts';
import { accountFault, saslRow, servicesEncoders } from './services.ts';
import { updateFault, userEncoders, userRows } from './users.ts';
import { IGNORED, parse, tokenSender, withNumericAt } from './wire.ts';

/** The protocol module for the P10 family, such as ircu and Nefarious. Pass it to `defineDialect` as the base. */
export default defineProtocol({
  name: 'p10',
  config: options,
  create(link) {
    const common = commonRows(link);
    const hosts = new Hosts(link);
    const newerModes = new NewerModes(link);
    const bans = serverBans(link);
    const send = tokenSender(link);
    return {
      ...handshake(link),
      parse,
      beforeLine: (text) => newerModes.noteLine(text),
      makeUid,
      sids: () => sidsIn(link.config.sidrange),
      incoming: {
        ...common,
        PRIVMSG: withNumericAt(0, common.PRIVMSG),
        NOTICE: withNumericAt(0, common.NOTICE),
        NUMERIC: withNumericAt(0, common.NUMERIC),
        STATS: withNumericAt(1, common.STATS),
        ...serverRows(link, common.SQUIT),
        ...userRows(link, hosts),
        ...channelRows(link, hosts, newerModes),
        ...requestRows(link),
        ...bans.rows,
        SASL: saslRow(link),
      },
      ignored: IGNORED,
      save: () => ({ hosts: saveByUser(link, hosts.sourcesByUser), bans: bans.versions.save() }),
      restore(saved: { hosts: SavedByUser<HostSources>; bans?: SavedBanVersions }) {
        restoreByUser(link, hosts.sourcesByUser, saved.hosts);
        bans.versions.restore(saved.bans);
      },
      errorAdvice: ERROR_ADVICE,
      accountFault: accountFault(link),
      updateFault: updateFault(hosts),
      outgoing: {
        ...serverEncoders(link),
        ...userEncoders(link, hosts),
        ...channelEncoders(link),
        ...bans.encoders,
        ...servicesEncoders(link, hosts),
        message: (source, command, target, text) =>
          send(
            source,
            command === 'NOTICE' ? 'O' : 'P',
            [link.users.has(target) ? numericOfUid(target) : target],
            text,
          ),
        numeric: (server, code, target, params, text) => send(server, code, [numericOf(target), ...params], text),
      },
    };
  },
});
