import type { Ts6Family } from 'trestle-irc/dialects';
import { type Declaration, type ExtbanType, type Mode, modesOfKind } from 'trestle-irc/protocol';

const CHANNEL_MODES: readonly Mode[] = [
  { name: 'halfop', letter: 'h', kind: 'status', prefix: '%' },
  ...modesOfKind('list', { e: 'banexception', I: 'invex' }),
  ...modesOfKind('flag', {
    C: 'noctcp',
    K: 'noknock',
    L: 'largebanlist',
    M: 'regmoderated',
    N: 'nonick',
    O: 'operonly',
    Q: 'nokick',
    R: 'regonly',
    S: 'sslonly',
    T: 'nonotice',
    V: 'noinvite',
    Z: 'issecure',
    c: 'blockcolor',
    p: 'private',
    r: 'registered',
    // On this IRCd, +z does the same as +S.
    z: 'sslonly_hybrid',
  }),
];

/** Maps a CAPAB token to the status that it announces. */
const OPTIONAL_STATUSES: ReadonlyMap<string, Mode> = new Map([
  ['QOP', { name: 'owner', letter: 'q', kind: 'status', prefix: '~' }],
  ['AOP', { name: 'admin', letter: 'a', kind: 'status', prefix: '&' }],
]);

// The modes that only choose server notices have no name here.
const USER_MODES = modesOfKind('flag', {
  B: 'bot',
  D: 'deaf',
  H: 'hideoper',
  R: 'regdeaf',
  S: 'ssl',
  W: 'webirc',
  Z: 'sslonlymsg',
  a: 'admin',
  i: 'invisible',
  l: 'locops',
  o: 'oper',
  p: 'hidechans',
  q: 'hideidle',
  r: 'registered',
  s: 'snomask',
  w: 'wallops',
});

// The recipient's server checks these. It leaves +R and +Z to the sender's.
const ACCEPT_MODES = modesOfKind('flag', { G: 'deaf_commonchan', g: 'callerid' }).map((mode) => ({
  ...mode,
  stopsRemoteSenders: true,
}));

// The IRCd does not say whether enable_extbans is on.
const extbans = (acting: boolean, forms: Record<string, string>): ExtbanType[] =>
  Object.entries(forms).map(([name, form]) => ({ name, forms: [form], acting, optional: true }));

const EXTBANS = [
  ...extbans(true, { quiet: '$m:', ban_nojoins: '$j:', ban_nonick: '$n:', ban_noknock: '$K:' }),
  ...extbans(false, {
    ban_account: '$a:',
    ban_certfp: '$z:',
    ban_inchannel: '$c:',
    ban_realname: '$r:',
    ban_server: '$s:',
  }),
];

export const declarationFor = (offered: ReadonlySet<string>, { declaration }: Ts6Family): Declaration => ({
  ...declaration,
  caseMapping: 'ascii',
  channelModes: [
    ...declaration.channelModes,
    ...CHANNEL_MODES,
    ...[...offered].flatMap((token) => OPTIONAL_STATUSES.get(token) ?? []),
  ],
  userModes: [...USER_MODES, ...ACCEPT_MODES],
  extbans: EXTBANS,
  extbanSyntax: /^\$/,
  capabilities: [
    'statusMessages',
    'addressBans',
    'nickBans',
    'nickHolds',
    'logout',
    'checksRemoteSenders',
    'changeHost',
    'changeOwnHost',
    'changeUserModes',
  ],
  olderTsClearsTopic: true,
  samePersonBy: 'ip',
  limits: {
    modesPerLine: 6,
    modeArgumentLength: 195,
    keyLength: 23,
    nickLength: 30,
    identLength: 10,
    hostLength: 63,
    realnameLength: 50,
    channelLength: 50,
    topicLength: 300,
    kickLength: 180,
    awayLength: 180,
    nickChars: /[A-}0-9-]/,
    identChars: /[A-~0-9$.-]/,
    hostChars: /[A-Za-z0-9.:-]/,
  },
});
