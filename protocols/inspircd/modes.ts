import type { ExtbanType, Mode, ModeKind } from 'trestle-irc/protocol';

/** InspIRCd's names for modes, where they differ from the ones that all IRCds share here. */
const CHANNEL_MODE_NAMES = new Map([
  ['anticaps', 'anticaps_insp'],
  ['c_registered', 'registered'],
  ['founder', 'owner'],
  ['kicknorejoin', 'kicknorejoin_insp'],
  ['protect', 'admin'],
  ['reginvite', 'regonly'],
  ['repeat', 'repeat_insp'],
]);

const USER_MODE_NAMES = new Map([
  ['antiredirect', 'noforward'],
  ['sslqueries', 'sslonlymsg'],
]);

const KINDS = new Map<string, ModeKind>([
  ['simple', 'flag'],
  ['param-set', 'setParam'],
  ['param', 'param'],
  ['list', 'list'],
  ['prefix', 'status'],
]);

/** Reads tokens such as `simple:secret=s` and `prefix:30000:op=@o`. */
function parseModes(tokens: string, rename: (name: string) => string): Mode[] {
  return tokens.split(' ').flatMap((token) => {
    const [, type = '', rank, name = '', prefix, letter = ''] =
      /^([a-z-]+):(?:(\d+):)?([^=]+)=(.)?(.)$/.exec(token) ?? [];
    const kind = KINDS.get(type);
    return kind ? [{ name: rename(name), letter, kind, ...(kind === 'status' && { prefix, rank: Number(rank) }) }] : [];
  });
}

export const parseChannelModes = (tokens: string): Mode[] =>
  parseModes(tokens, (name) => CHANNEL_MODE_NAMES.get(name) ?? name);

export const parseUserModes = (tokens: string): Mode[] =>
  parseModes(tokens, (name) => USER_MODE_NAMES.get(name) ?? name.replace(/^u_/, ''));

/** The shared name, the letter, InspIRCd 4's name, and whether it acts on a mask. */
const EXTBANS: readonly (readonly [name: string, letter: string, word: string, acting: boolean])[] = [
  ['quiet', 'm', 'mute', true],
  ['ban_blockcaps', 'B', 'blockcaps', true],
  ['ban_blockcolor', 'c', 'blockcolor', true],
  ['ban_invites', 'A', 'blockinvite', true],
  ['ban_noctcp', 'C', 'noctcp', true],
  ['ban_nokicks', 'Q', 'nokick', true],
  ['ban_nonick', 'N', 'nonick', true],
  ['ban_nonotice', 'T', 'nonotice', true],
  ['ban_opmoderated', 'u', 'opmoderated', true],
  ['ban_partmsgs', 'p', 'nopartmsg', true],
  ['ban_stripcolor', 'S', 'stripcolor', true],
  ['ban_account', 'R', 'account', false],
  ['ban_banshare', 'b', 'share', false],
  ['ban_bot', 'B', 'bot', false],
  ['ban_certfp', 'z', 'fingerprint', false],
  ['ban_class', 'n', 'class', false],
  ['ban_country', 'G', 'country', false],
  ['ban_forward', 'd', 'redirect', false],
  ['ban_gateway', 'w', 'gateway', false],
  ['ban_inchannel', 'j', 'channel', false],
  ['ban_opername', 'o', 'oper', false],
  ['ban_opertype', 'O', 'opertype', false],
  ['ban_realmask', 'a', 'realmask', false],
  ['ban_realname', 'r', 'realname', false],
  ['ban_server', 's', 'server', false],
  ['ban_unregistered_matching', 'U', 'unauthed', false],
];

const ONLY_IN_3 = ['ban_blockcaps', 'ban_partmsgs'];
const ONLY_IN_4 = ['ban_banshare', 'ban_bot', 'ban_forward', 'ban_opername', 'ban_opmoderated'];

/** Protocol 1205 lists the letters alone, and `B` means something else in InspIRCd 4, which can speak it too. */
export function extbansByLetter(letters: string, isVersion4: boolean): ExtbanType[] {
  const absent = isVersion4 ? ONLY_IN_3 : ONLY_IN_4;
  return EXTBANS.filter(([name, letter]) => letters.includes(letter) && !absent.includes(name)).map(
    ([name, letter, , acting]) => ({ name, forms: [`${letter}:`], acting }),
  );
}

/** Protocol 1206 sends tokens such as `acting:mute=m`, and may insist on one of the two spellings. */
export function extbansByName(tokens: string, preferWords: boolean): ExtbanType[] {
  return tokens.split(' ').flatMap((token) => {
    const [, word, letter] = /^[a-z]+:([^=]+)(?:=(.))?$/.exec(token) ?? [];
    const known = EXTBANS.find((extban) => extban[2] === word);
    if (!known) return [];
    const forms = letter ? [`${letter}:`, `${word}:`] : [`${word}:`];
    return [{ name: known[0], forms: preferWords ? forms.reverse() : forms, acting: known[3] }];
  });
}
