import { type Declaration, type Mode, modesOfKind } from 'trestle-irc/protocol';
import { COMMON_CHANNEL_MODES } from '../shared/modes.ts';

/** The IRCd ignores a higher limit. */
const MAX_LIMIT = 65534;

const CHANNEL_MODES: readonly Mode[] = [
  ...COMMON_CHANNEL_MODES,
  { name: 'owner', letter: 'q', kind: 'status', prefix: '~' },
  { name: 'admin', letter: 'a', kind: 'status', prefix: '&' },
  { name: 'halfop', letter: 'h', kind: 'status', prefix: '%' },
  ...modesOfKind('list', { e: 'banexception', I: 'invex' }),
  ...modesOfKind('flag', {
    M: 'regmoderated',
    N: 'nonick',
    O: 'operonly',
    P: 'permanent',
    Q: 'nokick',
    R: 'regonly',
    V: 'noinvite',
    r: 'registered',
    z: 'sslonly',
  }),
];

// The mode +a is left out, because Trestle tracks it as being away.
const USER_MODES = modesOfKind('flag', {
  B: 'bot',
  C: 'deaf_commonchan',
  F: 'floodexempt',
  I: 'hidechans',
  R: 'registered',
  b: 'privdeaf',
  i: 'invisible',
  o: 'oper',
  q: 'servprotect',
  r: 'restricted',
  s: 'snomask',
  w: 'wallops',
  x: 'cloak',
});

/** `support` holds the tokens of the uplink's 005 lines. */
export function declarationFor(support: ReadonlyMap<string, string>): Declaration {
  const numberOf = (token: string) => Number(support.get(token)) || undefined;
  return {
    caseMapping: 'ascii',
    channelModes: CHANNEL_MODES,
    userModes: USER_MODES,
    channelTimestamps: false,
    capabilities: [
      'logout',
      'checksRemoteSenders',
      'changeHost',
      'changeIdent',
      'changeRealname',
      'changeOwnHost',
      'changeOwnIdent',
      'changeOwnRealname',
      'changeUserModes',
    ],
    storedArgument: ({ name }, argument) =>
      name === 'limit' && Number(argument) > MAX_LIMIT ? String(MAX_LIMIT) : argument,
    limits: {
      modesPerLine: numberOf('MODES'),
      modeArgumentLength: 127,
      keyLength: 64,
      nickLength: numberOf('NICKLEN') ?? 9,
      identLength: 19,
      hostLength: 63,
      realnameLength: 127,
      channelLength: numberOf('CHANNELLEN'),
      // A burst carries a topic beside the channel's name, modes and key, all in one line.
      topicLength: 300,
      awayLength: numberOf('AWAYLEN'),
      nickChars: /[A-}0-9-]/,
      identChars: /[A-~0-9.+-]/,
      hostChars: /[A-Za-z0-9.:/_-]/,
      // The IRCd kills a client that joins a channel whose name has any other character.
      channelChars: /[^\x07 ,:]/,
      // Channels that start with & stay on one server.
      channelTypes: '#+',
    },
  };
}
