import { commonRows, type Encoders, type Link, type Row } from 'trestle-irc/protocol';
import { channelRows, withOpModeration } from './channels.ts';
import { encoders } from './outgoing.ts';
import { IGNORED, serverRows } from './servers.ts';
import { userRows } from './users.ts';

export interface Ts6Family {
  readonly incoming: Readonly<Record<string, Row>>;
  readonly ignored: readonly string[];
  readonly outgoing: Encoders;
}

/** The rows and encoders that all TS6 IRCds share. */
export function ts6Family(link: Link): Ts6Family {
  const common = commonRows(link);
  return {
    incoming: {
      ...common,
      PRIVMSG: withOpModeration(common.PRIVMSG),
      NOTICE: withOpModeration(common.NOTICE),
      TAGMSG: withOpModeration(common.TAGMSG),
      ...serverRows(link),
      ...userRows(link),
      ...channelRows(link),
    },
    ignored: IGNORED,
    outgoing: encoders(link),
  };
}
