import {
  type Channel,
  type Declaration,
  type Encoders,
  type ExtbanType,
  type Link,
  type Mode,
  modesOfKind,
} from 'trestle-irc/protocol';
import { COMMON_CHANNEL_MODES, filterModes } from '../shared/modes.ts';
import { higherArgument } from './channels.ts';
import type { Ts6Options } from './config.ts';
import type { CreateVariant } from './variant.ts';

/** TS6 does not negotiate modes, so the ones that the IRCd's bundled extensions add are declared as optional. */
export const extensionModes = (names: Record<string, string>): Mode[] =>
  modesOfKind('flag', names).map((mode) => ({ ...mode, optional: true }));

export const extensionExtbans = (forms: Record<string, string>): ExtbanType[] =>
  Object.entries(forms).map(([name, form]) => ({ name, forms: [form], optional: true }));

const CHANNEL_MODES: readonly Mode[] = [
  ...COMMON_CHANNEL_MODES,
  ...modesOfKind('list', { e: 'banexception', I: 'invex', q: 'quiet' }),
  ...modesOfKind('setParam', { f: 'redirect', j: 'joinflood' }),
  ...extensionModes({ A: 'adminonly', M: 'operpeace', O: 'operonly', S: 'sslonly', T: 'nonotice', U: 'insecure' }),
  ...modesOfKind('flag', {
    C: 'noctcp',
    F: 'freetarget',
    L: 'largebanlist',
    P: 'permanent',
    Q: 'noforwards',
    c: 'stripcolor',
    g: 'allowinvite',
    p: 'private',
    r: 'regonly',
    z: 'opmoderated',
  }),
];

const OPTIONAL_STATUSES = [
  ['use_owner', { name: 'owner', letter: 'y', kind: 'status', prefix: '~' }],
  ['use_admin', { name: 'admin', letter: 'a', kind: 'status', prefix: '!' }],
  ['use_halfop', { name: 'halfop', letter: 'h', kind: 'status', prefix: '%' }],
] as const satisfies readonly (readonly [keyof Ts6Options, Mode])[];

// The snomask's own letters never cross the link, so +s is a plain flag here.
const USER_MODES = modesOfKind('flag', {
  C: 'noctcp',
  D: 'deaf',
  Q: 'noforward',
  S: 'servprotect',
  Z: 'ssl',
  a: 'admin',
  h: 'helpop',
  i: 'invisible',
  l: 'locops',
  o: 'oper',
  p: 'override',
  s: 'snomask',
  w: 'wallops',
  x: 'cloak',
  z: 'operwall',
});

const EXTBANS = extensionExtbans({
  ban_account: '$a:',
  ban_all_opers: '$o',
  ban_all_registered: '$a',
  ban_all_ssl: '$z',
  ban_and: '$&:',
  ban_banshare: '$j:',
  ban_extgecos: '$x:',
  ban_hostmask: '$m:',
  ban_inchannel: '$c:',
  ban_operprivilege: '$o:',
  ban_or: '$|:',
  ban_realname: '$r:',
  ban_server: '$s:',
  ban_usermode: '$u:',
  ban_not_account: '$~a:',
  ban_not_banshare: '$~j:',
  ban_not_extgecos: '$~x:',
  ban_not_inchannel: '$~c:',
  ban_not_opers: '$~o',
  ban_not_realname: '$~r:',
  ban_not_server: '$~s:',
  ban_not_ssl: '$~z',
  ban_unregistered: '$~a',
});

/** A list holds a mask once, with or without a forward such as `$#other`. */
function withoutForward(mask: string): string {
  const at = mask.indexOf('$', 1);
  return at < 0 ? mask : mask.slice(0, at);
}

const LIMITS: Declaration['limits'] = {
  modesPerLine: 10,
  modeArgumentLength: 195,
  keyLength: 23,
  nickLength: 30,
  identLength: 10,
  hostLength: 63,
  realnameLength: 50,
  channelLength: 200,
  topicLength: 390,
  kickLength: 260,
  awayLength: 389,
  // A nick with any other character, the slash too, closes the link.
  nickChars: /[A-}0-9-]/,
  identChars: /[A-~0-9.-]/,
  hostChars: /[A-Za-z0-9.:/-]/,
};

/** charybdis 4 writes a member's nick twice, for op and for voice, into a buffer that holds two of this length. */
const SAFE_NICK_LENGTH = 16;

/** A new host or ident for such a member with a longer nick crashes the IRCd, so their voice is taken for that moment. */
const withoutOverflow = (link: Link, family: Encoders): Partial<Encoders> => ({
  updateClient(user, field) {
    const { uid, nick, channels } = user;
    const hasBoth = (channel: Channel) => channel.hasStatus(uid, 'op') && channel.hasStatus(uid, 'voice');
    const atRisk = nick.length > SAFE_NICK_LENGTH ? [...channels].filter(hasBoth) : [];
    for (const { ts, name } of atRisk) link.send(link.me.sid, 'TMODE', [ts, name, '-v', uid]);
    family.updateClient?.(user, field);
    for (const { ts, name } of atRisk) link.send(link.me.sid, 'TMODE', [ts, name, '+v', uid]);
  },
});

export const charybdis: CreateVariant = (link) => ({
  outgoing: (family) => withoutOverflow(link, family),
  capabs: 'QS EX IE CHW KLN UNKLN KNOCK ENCAP TB EUID SERVICES RSFNC SAVE EOPMOD MLOCK BAN STAG'.split(' '),
  requiredCapabs: ['ENCAP', 'EUID', 'EOPMOD'],
  declaration: {
    caseMapping: 'rfc1459',
    channelModes: [...CHANNEL_MODES, ...OPTIONAL_STATUSES.filter(([key]) => link.config[key]).map(([, mode]) => mode)],
    userModes: [...USER_MODES, ...filterModes({ R: 'regdeaf', g: 'callerid' })],
    extbans: EXTBANS,
    extbanSyntax: /^\$/,
    extbanNegation: '$~',
    capabilities: [
      'statusMessages',
      'addressBans',
      'nickBans',
      'nickHolds',
      'logout',
      'checksRemoteSenders',
      'changeHost',
      'changeOwnHost',
      'changeOwnIdent',
      'channelTextNeedsClient',
    ],
    mergeArgument: higherArgument,
    coversMask: (wide, narrow) => withoutForward(wide) === withoutForward(narrow),
    samePersonBy: 'host',
    limits: LIMITS,
  },
});
