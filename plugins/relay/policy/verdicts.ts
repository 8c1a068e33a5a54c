import { MATCHING_EXTBANS } from '../translate/extbans.ts';
import { SHARED_USER_MODES } from '../translate/identity.ts';
import { isSharedList } from '../translate/lists.ts';
import { SETTING_NAMES } from '../translate/settings.ts';
import { STATUSES } from '../translate/statuses.ts';
import { FILTERS } from './filters.ts';
import { JOIN_RULES, SPEECH_RULES, STRIP_RULE } from './rules.ts';

/**
 * What Relay does about a mode or an extban.
 * - `crosses`: it is copied to each network that has it.
 * - `enforced`: Relay applies it to the users whose own network does not. A channel's mode or ban also crosses.
 * - `local`: it stays on its network.
 */
export type Verdict = 'crosses' | 'enforced' | 'local';

const ENFORCED_CHANNEL_MODES = [
  ...['ban', 'banexception', 'quiet', 'filter'],
  ...[...SPEECH_RULES, STRIP_RULE, ...JOIN_RULES].map(({ setting }) => setting),
];

/** The modes that protect a channel. Where one can be neither shown nor enforced, the bot says so. */
export const PROTECTIVE_MODES: ReadonlySet<string> = new Set([
  ...['anticaps_insp', 'auditorium', 'blockcaps', 'blockhighlight', 'censor', 'delayjoin', 'delaymsg', 'flood'],
  ...['flood_unreal', 'floodprofile', 'inviteonly', 'joinflood', 'key', 'kicknorejoin', 'kicknorejoin_insp', 'limit'],
  ...['nickflood', 'noamsg', 'noinvite', 'nokick', 'noknock', 'nonick', 'opmoderated_insp', 'private', 'repeat'],
  ...['repeat_insp', 'secret', 'sslonly_hybrid'],
  ...JOIN_RULES.map(({ setting }) => setting),
]);

const LOCAL_CHANNEL_MODES = [
  // These belong to a network's services and staff.
  ...['registered', 'permanent', 'operpeace', 'operprefix', 'official-join', 'oplevel_apass', 'oplevel_upass'],
  // These refer to its other channels, or to its IRCd's config.
  ...['redirect', 'history_unreal', 'insecure', 'unfiltered', 'sslonly_hybrid'],
  // The IRCd sets these by itself, or never stores them.
  ...['issecure', 'had_delayjoin', 'namebase'],
];

const LOCAL_USER_MODES = [
  // These are privileges, which count on one network only.
  ...['admin', 'floodexempt', 'helpop', 'ignore_callerid', 'override', 'protected', 'restricted', 'servprotect'],
  // These say what the user's own server shows them.
  ...['censor', 'deaf', 'locops', 'noforward', 'nohistory', 'operwall', 'showwhois', 'sno_debug', 'snomask'],
  // These describe the connection and the host. A clone gets the host that results.
  ...['cloak', 'cloak_hashedhost', 'cloak_hashedip', 'fakehost', 'sethost', 'vhost', 'webirc', 'registered'],
];

/** The acting extbans that Relay applies itself. */
export const ENFORCED_ACTIONS: ReadonlySet<string> = new Set([
  ...['quiet', 'ban_nojoins', 'ban_partmsgs'],
  ...[...SPEECH_RULES, STRIP_RULE].flatMap(({ action, bypass }) => [action ?? [], bypass ?? []].flat()),
]);

const OTHER_ACTIONS = [
  ...['ban_blockcaps', 'ban_invites', 'ban_nokicks', 'ban_noknock', 'ban_nonick', 'ban_opmoderated'],
  ...['msgbypass_censor', 'msgbypass_external'],
];

/** `parseBan` spells these out as other extbans, so the verdict is on what they hold. */
const COMPOUND_EXTBANS = [
  ...['ban_all_registered', 'ban_and', 'ban_forward', 'ban_guest', 'ban_hostmask', 'ban_or', 'ban_realmask'],
  ...['ban_not_account', 'ban_not_banshare', 'ban_not_extgecos', 'ban_not_inchannel', 'ban_not_opers'],
  ...['ban_not_realname', 'ban_not_server', 'ban_not_ssl', 'ban_unregistered', 'ban_unregistered_matching'],
  'timedban_unreal',
];

export function channelModeVerdict(name: string): Verdict | undefined {
  if (ENFORCED_CHANNEL_MODES.includes(name)) return 'enforced';
  if (isSharedList(name) || [...SETTING_NAMES, ...STATUSES].includes(name)) return 'crosses';
  return LOCAL_CHANNEL_MODES.includes(name) ? 'local' : undefined;
}

export function userModeVerdict(name: string): Verdict | undefined {
  if (name === 'stripcolor' || FILTERS.some(({ mode }) => mode === name)) return 'enforced';
  if (name === 'ssl' || SHARED_USER_MODES.includes(name)) return 'crosses';
  return LOCAL_USER_MODES.includes(name) ? 'local' : undefined;
}

export function extbanVerdict(name: string): Verdict | undefined {
  if (ENFORCED_ACTIONS.has(name) || COMPOUND_EXTBANS.includes(name)) return 'enforced';
  if (OTHER_ACTIONS.includes(name)) return 'crosses';
  const traits = MATCHING_EXTBANS.get(name);
  if (!traits?.ircdOnly) return traits && 'enforced';
  // The second can only be an exception, and an exception for a local name does not cross.
  return traits.neverCopied || name === 'floodexempt_unreal' ? 'local' : 'crosses';
}
