import { commonRows, defineProtocol } from 'trestle-irc/protocol';
import { channelRows } from './channels.ts';
import { ERROR_ADVICE, handshake, Protoctl } from './handshake.ts';
import { Hosts } from './hosts.ts';
import { encoders, updateFault } from './outgoing.ts';
import { serverBanRows } from './server-bans.ts';
import { IGNORED, serverRows } from './servers.ts';
import { accountFault, saslRow } from './services.ts';
import { userRows } from './users.ts';

export default defineProtocol({
  name: 'unreal',
  create(link) {
    const protoctl = new Protoctl(link);
    const hosts = new Hosts(link);
    return {
      ...handshake(link, protoctl),
      incoming: {
        ...commonRows(link),
        ...serverRows(link, protoctl),
        ...userRows(link, hosts),
        ...channelRows(link),
        ...serverBanRows(link),
        SASL: saslRow(link),
      },
      ignored: IGNORED,
      errorAdvice: ERROR_ADVICE,
      updateFault,
      accountFault,
      outgoing: encoders(link, hosts),
      ping: () => link.sendKeepalive(link.me.sid, 'PING', [link.me.name, link.uplink?.name ?? link.me.name]),
    };
  },
});
