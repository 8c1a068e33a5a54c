import { type Mode, modesOfKind } from 'trestle-irc/protocol';

/** The channel modes that every IRCd here has, under the same letters. */
export const COMMON_CHANNEL_MODES: readonly Mode[] = [
  { name: 'op', letter: 'o', kind: 'status', prefix: '@' },
  { name: 'voice', letter: 'v', kind: 'status', prefix: '+' },
  ...modesOfKind('list', { b: 'ban' }),
  ...modesOfKind('param', { k: 'key' }),
  ...modesOfKind('setParam', { l: 'limit' }),
  ...modesOfKind('flag', { i: 'inviteonly', m: 'moderated', n: 'noextmsg', s: 'secret', t: 'topiclock' }),
];
