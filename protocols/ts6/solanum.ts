import { modesOfKind, type User } from 'trestle-irc/protocol';
import { filterModes } from '../shared/modes.ts';
import { withReplyTags, withTagNames } from '../shared/tags.ts';
import { listBurst } from './channels.ts';
import { charybdis, extensionExtbans, extensionModes } from './charybdis.ts';
import { Labels } from './labels.ts';
import { messageIds } from './message-ids.ts';
import type { CreateVariant } from './variant.ts';

/** Solanum knows its client tags only without `draft/`. */
const TAG_NAMES = new Map(['reply', 'typing', 'channel-context'].map((name) => [`+draft/${name}`, `+${name}`]));

export const solanum: CreateVariant = (link) => {
  const base = charybdis(link);
  const { channelModes = [], userModes = [], extbans = [] } = base.declaration;
  // WHOIS shows a user as an oper only if they have an oper name. The privilege set `default` always exists, and is
  // empty.
  const sendOperName = (user: User) => link.send(user.uid, 'OPER', ['services', 'default']);
  const labels = new Labels(link);
  return {
    ...base,
    capabs: [...base.capabs, 'EBMASK'],
    declaration: {
      ...base.declaration,
      channelModes: [...channelModes, ...extensionModes({ R: 'regmoderated', u: 'unfiltered' })],
      extbans: [...extbans, ...extensionExtbans({ ban_certfp: '$z:', ban_guest: '$g:' })],
      userModes: [
        ...userModes,
        ...filterModes({ G: 'deaf_commonchan' }),
        ...modesOfKind('flag', { I: 'hideidle', M: 'ignore_callerid' }),
      ],
    },
    // Each entry is a mask, its time and its setter.
    incoming: { EBMASK: listBurst(link, 3) },
    beforeLine: (text) => labels.noteLine(text),
    outgoing: (family) => ({
      ...withReplyTags(link, { ...family, message: withTagNames(family.message, TAG_NAMES) }, (to) =>
        labels.tagsFor(to),
      ),
      messageId: messageIds(link),
      spawnClient(user) {
        family.spawnClient(user);
        if (user.isOper) sendOperName(user);
      },
      userMode(source, user, changes) {
        family.userMode(source, user, changes);
        if (user.isOper && changes.some(([mode]) => mode === '+o')) sendOperName(user);
      },
    }),
  };
};
