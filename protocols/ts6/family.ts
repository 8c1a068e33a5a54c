import {
  commonRows,
  type Declaration,
  type Dialect,
  type Encoders,
  type ErrorAdvice,
  encapRow,
  type Link,
  type Row,
} from 'trestle-irc/protocol';
import type { SavedBanVersions } from '../shared/ban-versions.ts';
import { COMMON_CHANNEL_MODES } from '../shared/modes.ts';
import { channelRows, higherArgument, withOpModeration } from './channels.ts';
import { ERROR_ADVICE } from './handshake.ts';
import { encoders } from './outgoing.ts';
import { serverBans } from './server-bans.ts';
import { IGNORED, serverRows } from './servers.ts';
import { userRows } from './users.ts';

/** The rows, encoders and modes that all TS6 IRCds share. */
export interface Ts6Family extends Pick<Dialect, 'serverBanFault' | 'save' | 'restore'> {
  readonly incoming: Readonly<Record<string, Row>>;
  readonly ignored: readonly string[];
  readonly outgoing: Encoders;
  readonly errorAdvice: ErrorAdvice;
  /** The modes of RFC 1459 that mean the same everywhere, and the rule for merging. The module must declare them. */
  readonly declaration: Required<Pick<Declaration, 'channelModes' | 'mergeArgument'>>;
}

/** Returns what all TS6 IRCds share. Build on it for an IRCd that is too far from Solanum to be a dialect of `ts6`. */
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
    errorAdvice: ERROR_ADVICE,
    declaration: { channelModes: COMMON_CHANNEL_MODES, mergeArgument: higherArgument },
    outgoing: { ...encoders(link), ...bans.encoders },
    serverBanFault: bans.serverBanFault,
    save: () => ({ bans: bans.versions.save() }),
    restore: (saved: { bans: SavedBanVersions } | null) => bans.versions.restore(saved?.bans),
  };
}
