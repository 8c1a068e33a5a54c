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

/** User modes that keep private messages away, where the recipient's own server checks each sender. */
export const filterModes = (names: Record<string, string>): Mode[] =>
  modesOfKind('flag', names).map((mode) => ({ ...mode, stopsRemoteSenders: true }));
