import { commonRows, defineProtocol } from 'trestle-irc/protocol';
import { restoreByUser, type SavedByUser, saveByUser } from '../shared/saved.ts';
import { withReplyTags, withTagNames } from '../shared/tags.ts';
import { channelRows } from './channels.ts';
import { ERROR_ADVICE, handshake, Protoctl } from './handshake.ts';
import { Hosts } from './hosts.ts';
import { Labels } from './labels.ts';
import { encoders, updateFault } from './outgoing.ts';
import { requestRows } from './requests.ts';
import { serverBanRows } from './server-bans.ts';
import { IGNORED, serverRows } from './servers.ts';
import { accountFault, saslRow } from './services.ts';
import { userRows } from './users.ts';

/** The client tags that UnrealIRCd passes on only under their draft names. */
const TAG_NAMES = new Map([
  ['+reply', '+draft/reply'],
  ['+channel-context', '+draft/channel-context'],
]);

/** The protocol module for UnrealIRCd. Pass it to `defineDialect` as the base. */
export default defineProtocol({
  name: 'unreal',
  create(link) {
    const protoctl = new Protoctl(link);
    const hosts = new Hosts(link);
    const labels = new Labels(link);
    const outgoing = encoders(link, hosts);
    const replies = withReplyTags(link, outgoing, (target) => labels.tagsFor(target));
    return {
      ...handshake(link, protoctl),
      beforeLine: (text) => labels.noteLine(text),
      incoming: {
        ...commonRows(link),
        ...serverRows(link, protoctl),
        ...userRows(link, hosts),
        ...channelRows(link),
        ...requestRows(link),
        ...serverBanRows(link),
        SASL: saslRow(link),
      },
      ignored: IGNORED,
      save: () => ({ cloaks: saveByUser(link, hosts.cloaks) }),
      restore: ({ cloaks }: { cloaks: SavedByUser<string> }) => restoreByUser(link, hosts.cloaks, cloaks),
      errorAdvice: ERROR_ADVICE,
      updateFault,
      outgoing: { ...outgoing, ...replies, message: withTagNames(replies.message, TAG_NAMES) },
      accountFault,
      ping: () => link.sendKeepalive(link.me.sid, 'PING', [link.me.name, link.uplink?.name ?? link.me.name]),
    };
  },
});
