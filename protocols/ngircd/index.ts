import { commonRows, defineProtocol } from 'trestle-irc/protocol';
import { channelEncoders, channelRows } from './channels.ts';
import { options } from './config.ts';
import { ERROR_ADVICE, handshake } from './handshake.ts';
import { messageEncoder } from './messages.ts';
import { saving, UserMemory } from './saved.ts';
import { serverBanEncoders, serverBanFault, serverBanRows } from './server-bans.ts';
import { ServerTokens, serverEncoders, serverRows } from './servers.ts';
import { servicesEncoders } from './services.ts';
import { users } from './users.ts';

const IGNORED = 'CONNECT INFO KLINE LINKS LIST LUSERS NAMES SQUERY TRACE WALLOPS WHOWAS'.split(' ');

export default defineProtocol({
  name: 'ngircd',
  config: options,
  create(link) {
    const tokens = new ServerTokens();
    const memory = new UserMemory();
    const { rows, encoders } = users(link, tokens, memory);
    return {
      ...handshake(link, (uplink) => tokens.theirs.set(String(ServerTokens.FIRST), uplink)),
      incoming: {
        ...commonRows(link),
        ...serverRows(link, tokens),
        ...channelRows(link),
        ...serverBanRows(link),
        ...rows,
      },
      ...saving(link, tokens, memory),
      ignored: IGNORED,
      errorAdvice: ERROR_ADVICE,
      serverBanFault,
      outgoing: {
        ...serverEncoders(link, tokens),
        ...channelEncoders(link),
        ...encoders,
        ...messageEncoder(link),
        numeric: (server, code, target, params, text) => link.send(server.name, code, [target.nick, ...params], text),
        ...serverBanEncoders(link),
        ...servicesEncoders(link),
      },
    };
  },
});
