import type { ExtbanType, Mode, ModeKind } from 'trestle-irc/protocol';

const CHANNEL_MODE_NAMES: Readonly<Record<string, string>> = {
  C: 'noctcp',
  D: 'delayjoin',
  F: 'floodprofile',
  G: 'censor',
  // A bare number means minutes here, and seconds in InspIRCd's `history`.
  H: 'history_unreal',
  I: 'invex',
  K: 'noknock',
  L: 'redirect',
  M: 'regmoderated',
  N: 'nonick',
  O: 'operonly',
  P: 'permanent',
  Q: 'nokick',
  R: 'regonly',
  S: 'stripcolor',
  T: 'nonotice',
  V: 'noinvite',
  Z: 'issecure',
  a: 'admin',
  b: 'ban',
  c: 'blockcolor',
  d: 'had_delayjoin',
  e: 'banexception',
  f: 'flood_unreal',
  h: 'halfop',
  i: 'inviteonly',
  k: 'key',
  l: 'limit',
  m: 'moderated',
  n: 'noextmsg',
  o: 'op',
  p: 'private',
  q: 'owner',
  r: 'registered',
  s: 'secret',
  t: 'topiclock',
  v: 'voice',
  z: 'sslonly',
};

const USER_MODE_NAMES: Readonly<Record<string, string>> = {
  B: 'bot',
  D: 'privdeaf',
  G: 'censor',
  H: 'hideoper',
  I: 'hideidle',
  R: 'regdeaf',
  S: 'servprotect',
  T: 'noctcp',
  W: 'showwhois',
  Z: 'sslonlymsg',
  d: 'deaf',
  i: 'invisible',
  o: 'oper',
  p: 'hidechans',
  q: 'protected',
  r: 'registered',
  s: 'snomask',
  t: 'vhost',
  w: 'wallops',
  x: 'cloak',
  z: 'ssl',
};

const KIND_OF_GROUP: readonly ModeKind[] = ['list', 'param', 'setParam', 'flag'];

/** A third-party module's mode gets a name that no other IRCd has. */
function named(names: Readonly<Record<string, string>>, letter: string, kind: ModeKind): Mode {
  return { name: names[letter] ?? `unreal_${letter}`, letter, kind };
}

/** Reads the PROTOCTL values `beI,fkL,lFH,cdimn` and `(qaohv)~&@%+`. */
export function channelModes(groups: string, prefixes = '(qaohv)~&@%+'): Mode[] {
  const [letters = '', symbols = ''] = prefixes.slice(1).split(')');
  const lettersOfGroup = groups.split(',');
  return [
    ...Array.from(letters, (letter, i) => ({ ...named(CHANNEL_MODE_NAMES, letter, 'status'), prefix: symbols[i] })),
    ...KIND_OF_GROUP.flatMap((kind, i) =>
      Array.from(lettersOfGroup[i] ?? '', (letter) => named(CHANNEL_MODE_NAMES, letter, kind)),
    ),
  ];
}

export function userModes(letters = Object.keys(USER_MODE_NAMES).join('')): Mode[] {
  return Array.from(letters, (letter) => named(USER_MODE_NAMES, letter, 'flag'));
}

/** The shared name, UnrealIRCd 6's word, the older letter, and whether it acts on a mask. */
const EXTBANS: readonly (readonly [name: string, word: string, letter: string, acting: boolean])[] = [
  ['quiet', 'quiet', 'q', true],
  ['ban_nonick', 'nickchange', 'n', true],
  ['ban_nojoins', 'join', 'j', true],
  ['ban_partmsgs', 'partmsg', 'p', true],
  ['msgbypass_censor', 'msgbypass:censor', 'm:censor', true],
  ['msgbypass_color', 'msgbypass:color', 'm:color', true],
  ['msgbypass_external', 'msgbypass:external', 'm:external', true],
  ['msgbypass_moderated', 'msgbypass:moderated', 'm:moderated', true],
  ['msgbypass_notice', 'msgbypass:notice', 'm:notice', true],
  ['ban_account', 'account', 'a', false],
  ['ban_asn', 'asn', 'A', false],
  ['ban_banshare', 'inherit', 'i', false],
  ['ban_certfp', 'certfp', 'S', false],
  ['ban_country', 'country', 'C', false],
  ['ban_forward', 'forward', 'f', false],
  ['ban_inchannel', 'channel', 'c', false],
  ['ban_opertype', 'operclass', 'O', false],
  ['ban_realname', 'realname', 'r', false],
  ['ban_securitygroup', 'security-group', 'G', false],
  ['filter', 'text:block', 'T:block', false],
  ['filter_censor', 'text:censor', 'T:censor', false],
  ['floodexempt_unreal', 'flood', 'F', false],
  ['timedban_unreal', 'time', 't', false],
];

/** An uplink with named extbans rewrites `~q:` to `~quiet:`, so the named form is the one to send there. */
export function extbans(byWord: boolean): ExtbanType[] {
  const forms = (word: string, letter: string) => (byWord ? [`~${word}`, `~${letter}`] : [`~${letter}`]);
  return [
    // This comes first, as it would otherwise read as a ban on an account called 0.
    { name: 'ban_unregistered', forms: forms('account:0', 'a:0') },
    ...EXTBANS.map(([name, word, letter, acting]) => ({ name, forms: forms(`${word}:`, `${letter}:`), acting })),
  ];
}

/** The symbols in SJOIN, which differ from those that clients see. */
export const BURST_SYMBOLS: Readonly<Record<string, string>> = { q: '*', a: '~', o: '@', h: '%', v: '+' };
export const LIST_SYMBOLS: Readonly<Record<string, string>> = { b: '&', e: '"', I: "'" };
