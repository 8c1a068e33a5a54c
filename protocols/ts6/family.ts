import { commonRows, type Dialect, type Encoders, encapRow, type Link, type Row } from 'trestle-irc/protocol';
import { channelRows, withOpModeration } from './channels.ts';
import { encoders } from './outgoing.ts';
import { serverBans } from './server-bans.ts';
import { IGNORED, serverRows } from './servers.ts';
import { userRows } from './users.ts';

export interface Ts6Family extends Pick<Dialect, 'serverBanFault'> {
  readonly incoming: Readonly<Record<string, Row>>;
  readonly ignored: readonly string[];
  readonly outgoing: Encoders;
}

/** The rows and encoders that all TS6 IRCds share. */
export function ts6Family(link: Link): Ts6Family {
  const common = commonRows(link);
  const users = userRows(link);
  const bans = serverBans(link);
  return {
    incoming: {
      ...common,
      PRIVMSG: withOpModeration(common.PRIVMSG),
      NOTICE: withOpModeration(common.NOTICE),
      TAGMSG: withOpModeration(common.TAGMSG),
      ...serverRows(link),
      ...users,
      ...channelRows(link),
      ...bans.rows,
      ENCAP: encapRow(bans.encapRows, users.ENCAP),
    },
    ignored: IGNORED,
    outgoing: { ...encoders(link), ...bans.encoders },
    serverBanFault: bans.serverBanFault,
  };
}
