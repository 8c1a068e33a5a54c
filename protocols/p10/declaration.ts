import { type Declaration, type ExtbanType, type Mode, modesOfKind } from 'trestle-irc/protocol';
import { COMMON_CHANNEL_MODES } from '../shared/modes.ts';
import { hasExtendedAccounts, type P10Link } from './config.ts';
import { coversMask, storedArgument } from './masks.ts';

const CHANNEL_MODES: readonly Mode[] = [
  ...COMMON_CHANNEL_MODES,
  ...modesOfKind('param', { A: 'oplevel_apass', U: 'oplevel_upass' }),
  ...modesOfKind('flag', { D: 'delayjoin', R: 'registered', d: 'had_delayjoin', p: 'private', r: 'regonly' }),
];

const USER_MODES: readonly Mode[] = [
  ...modesOfKind('setParam', { r: 'registered' }),
  ...modesOfKind('flag', {
    d: 'deaf',
    g: 'sno_debug',
    i: 'invisible',
    k: 'servprotect',
    o: 'oper',
    s: 'snomask',
    w: 'wallops',
    x: 'cloak',
  }),
];

const LIMITS: Declaration['limits'] = {
  modesPerLine: 6,
  modeArgumentLength: 90,
  keyLength: 23,
  nickLength: 15,
  identLength: 10,
  hostLength: 63,
  realnameLength: 50,
  channelLength: 200,
  topicLength: 160,
  kickLength: 160,
  awayLength: 160,
  nickChars: /[A-}0-9-]/,
  identChars: /[A-Za-z0-9._^'`~-]/,
  hostChars: /[A-Za-z0-9.:/_-]/,
};

/** When timestamps are equal, the lower limit and the key that sorts first stay. */
function mergeArgument({ name }: Mode, ours: string, theirs: string): string {
  const isLower = name === 'limit' ? Number(theirs) < Number(ours) : theirs.toLowerCase() < ours.toLowerCase();
  return isLower ? theirs : ours;
}

const IRCU: Declaration = {
  caseMapping: 'rfc1459',
  channelModes: CHANNEL_MODES,
  userModes: USER_MODES,
  mergeArgument,
  coversMask,
  exclusiveModes: [['secret', 'private']],
  samePersonBy: 'ip',
  emptyChannelsKeepTopic: true,
  limits: LIMITS,
};

const SNIRCD: Declaration = {
  ...IRCU,
  channelModes: [
    ...CHANNEL_MODES,
    ...modesOfKind('flag', {
      C: 'noctcp',
      M: 'regmoderated',
      N: 'nonotice',
      T: 'noamsg',
      c: 'blockcolor',
      u: 'hidequits',
    }),
  ],
  userModes: [
    ...USER_MODES,
    ...modesOfKind('setParam', { h: 'sethost' }),
    ...modesOfKind('flag', { I: 'hideidle', R: 'regdeaf', X: 'override', n: 'hidechans' }),
  ],
  limits: { ...LIMITS, topicLength: 250 },
};

const NEFARIOUS_EXTBANS: readonly ExtbanType[] = [
  { name: 'quiet', forms: ['~q:'], acting: true },
  { name: 'ban_nonick', forms: ['~n:'], acting: true },
  { name: 'ban_account', forms: ['~a:'] },
  { name: 'ban_banshare', forms: ['~j:'] },
  { name: 'ban_inchannel', forms: ['~c:'] },
  { name: 'ban_realname', forms: ['~r:'] },
];

const HALFOP: Mode = { name: 'halfop', letter: 'h', kind: 'status', prefix: '%' };

const nefarious = ({ config }: P10Link): Declaration => ({
  ...IRCU,
  channelModes: [
    ...CHANNEL_MODES,
    ...(config.use_halfop ? [HALFOP] : []),
    ...modesOfKind('list', { e: 'banexception' }),
    ...modesOfKind('setParam', { L: 'redirect' }),
    ...modesOfKind('flag', {
      C: 'noctcp',
      M: 'regmoderated',
      N: 'nonotice',
      O: 'operonly',
      Q: 'hidequits',
      S: 'stripcolor',
      T: 'noamsg',
      Z: 'sslonly',
      a: 'adminonly',
      c: 'blockcolor',
      z: 'permanent',
    }),
  ],
  userModes: [
    ...USER_MODES,
    ...modesOfKind('setParam', { C: 'cloak_hashedhost', c: 'cloak_hashedip', f: 'fakehost', h: 'sethost' }),
    ...modesOfKind('flag', {
      B: 'bot',
      D: 'privdeaf',
      H: 'hideoper',
      I: 'hideidle',
      L: 'noforward',
      R: 'regdeaf',
      W: 'showwhois',
      X: 'override',
      a: 'admin',
      p: 'hidechans',
      q: 'deaf_commonchan',
      z: 'ssl',
    }),
  ],
  // The IRCd does not say whether its feature EXTBANS is on.
  extbans: NEFARIOUS_EXTBANS.map((type) => ({ ...type, optional: true })),
  extbanSyntax: /^~!?[A-Za-z]:/,
  capabilities: [
    'addressBans',
    ...(hasExtendedAccounts({ config }) ? ['logout' as const] : []),
    'changeHost',
    'changeIdent',
    'changeRealname',
    'changeOwnHost',
    'changeOwnIdent',
    'changeOwnRealname',
    'changeUserModes',
  ],
  limits: { ...LIMITS, nickLength: 30, modeArgumentLength: 117, topicLength: 250, kickLength: 250, awayLength: 250 },
});

/** P10 negotiates nothing, so the config says which IRCd it is. */
export function declarationOf(link: P10Link): Declaration {
  const { ircd } = link.config;
  const declaration = ircd === 'nefarious' ? nefarious(link) : ircd === 'snircd' ? SNIRCD : IRCU;
  const hostBytes = ircd === 'nefarious' ? 75 : 63;
  return {
    ...declaration,
    capabilities: [...(declaration.capabilities ?? []), 'absorbsMasks'],
    storedArgument: (mode, argument) => storedArgument(link, hostBytes, mode, argument),
  };
}
