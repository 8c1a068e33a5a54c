import type { Irc, Mode } from 'trestle-irc';

/**
 * Two modes are called `opmoderated`. InspIRCd's, which comes with an extban, shows every unprivileged message to the
 * ops alone. Solanum's does so only with those that another rule forbids. Neither may cross as the other, so Relay has
 * its own name for the first.
 */
export const INSPIRCD_OPMODERATED = 'opmoderated_insp';

/** The relayed modes that take no argument. Registered, permanent, forwarding and protection modes are left out. */
const FLAGS: ReadonlySet<string> = new Set([
  ...['adminonly', 'allowinvite', 'auditorium', 'blockcaps', 'blockcolor', 'blockhighlight', 'censor', 'delayjoin'],
  ...['freetarget', 'hidequits', INSPIRCD_OPMODERATED],
  ...['inviteonly', 'kicknorejoin', 'largebanlist', 'moderated', 'noamsg', 'noctcp', 'noextmsg', 'noforwards'],
  ...['noinvite', 'nokick', 'noknock', 'nonick', 'nonotice', 'operonly', 'opmoderated', 'private', 'regmoderated'],
  ...['regonly', 'repeat', 'secret', 'sslonly', 'stripcolor', 'topiclock'],
]);

/** Only InspIRCd takes a limit of 0, which admits nobody, or one that is higher than this. */
const MAX_LIMIT = 999_999_999;

const RATE = /^[1-9]\d{0,8}:[1-9]\d{0,8}$/;

/** The relayed modes that take an argument, each with the syntax and length that every IRCd with that mode can be given. */
const SYNTAX: ReadonlyMap<string, RegExp> = new Map([
  ['key', /^[^\s,:][^\s,]*$/],
  ['limit', /^(0|[1-9]\d{0,18})$/],
  ['anticaps_insp', /^(ban|block|mute|kick|kickban):[1-9]\d{0,2}:[1-9]\d{0,2}$/],
  ['delaymsg', /^[1-9]\d{0,8}$/],
  ['flood', /^\*?[1-9]\d{0,8}:[1-9]\d{0,8}$/],
  ['flood_unreal', /^\[[!-~]{1,170}\]:\d{1,9}$/],
  ['floodprofile', /^(off|normal|(very-)?(strict|relaxed))$/],
  ['history', /^[1-9]\d{0,8}:\w{1,32}$/],
  ['joinflood', RATE],
  ['nickflood', RATE],
  ['kicknorejoin_insp', /^[1-9]\d{0,8}$/],
  ['repeat_insp', /^[~*]?\d{1,19}(:\d{1,19}){1,3}$/],
]);

export const SETTING_NAMES: readonly string[] = [...FLAGS, ...SYNTAX.keys()].sort();

export const takesArgument = (name: string): boolean => SYNTAX.has(name);

/** Whether this value of the mode `name` means the same everywhere. */
export const isSharedValue = (name: string, argument: string | null): boolean =>
  argument === null ? FLAGS.has(name) : (SYNTAX.get(name)?.test(argument) ?? false);

/** The network's mode with this name or letter, under the name that Relay has for it. */
export function relayMode(irc: Irc, nameOrLetter: string): Mode | undefined {
  const mode = irc.channelModes.get(nameOrLetter === INSPIRCD_OPMODERATED ? 'opmoderated' : nameOrLetter);
  if (mode?.name !== 'opmoderated') return mode;
  const name = irc.extbans.format('ban_opmoderated', '*') ? INSPIRCD_OPMODERATED : mode.name;
  return nameOrLetter === name || nameOrLetter === mode.letter ? { ...mode, name } : undefined;
}

/** The network's mode with this name or letter, if it is a setting that is relayed. */
export function settingMode(irc: Irc, nameOrLetter: string): Mode | undefined {
  const mode = relayMode(irc, nameOrLetter);
  if (mode?.kind === 'flag') return FLAGS.has(mode.name) ? mode : undefined;
  return (mode?.kind === 'param' || mode?.kind === 'setParam') && SYNTAX.has(mode.name) ? mode : undefined;
}

/**
 * A setting's argument for this network. A key or a limit is made to fit, as dropping it would open the channel.
 */
export function localArgument(irc: Irc, name: string, argument: string | null): string | null {
  if (argument === null) return null;
  if (name === 'limit')
    return irc.channelModes.storedArgument(name, String(Math.min(Math.max(Number(argument), 1), MAX_LIMIT)));
  if (name !== 'key') return irc.channelModes.storedArgument(name, argument);
  const chars = Array.from(argument, (char) => (irc.limits.keyChars.test(char) ? char : '_'));
  while (irc.byteLength(chars.join('')) > irc.limits.keyLength) chars.pop();
  return chars.join('');
}
