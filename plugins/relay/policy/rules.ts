import { type Ban, banMatcher, isNetworkService, parseBan, stripFormatting, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LinkedChannel, LiveChannel } from '../state/channels.ts';
import type { BurstSource } from '../state/shared-state.ts';
import { termsOf } from '../translate/extbans.ts';
import { rankOf } from '../translate/statuses.ts';
import { isCtcp } from '../translate/text.ts';
import { type Match, rulesAbout, type TextRule, textRulesOf } from './ban-lists.ts';
import { networkNameFor } from './trust.ts';

// An IRCd judges its own users, and trusts Relay to have judged those behind the clones. A user's own IRCd does that
// for the rules that it can hold. Relay does it for the rest, and for all of them on a bot connection.

/** What a user sends to a channel or to a person. */
export interface Speech {
  readonly command: 'PRIVMSG' | 'NOTICE' | 'TAGMSG';
  readonly text: string;
}

interface SpeechRule {
  /** The channel mode that puts everyone under the rule, and the acting extban that puts single users under it. */
  readonly setting: string;
  readonly action?: string;
  /** The acting extban with which an exception frees a user from it. */
  readonly bypass?: string;
  /** The lowest status that is above it. */
  readonly exempt?: 'voice' | 'halfop';
  readonly forbids: (user: User, speech: Speech) => boolean;
  readonly reason: string;
}

export const SPEECH_RULES: readonly SpeechRule[] = [
  {
    setting: 'moderated',
    bypass: 'msgbypass_moderated',
    exempt: 'voice',
    forbids: () => true,
    reason: 'the channel is moderated',
  },
  {
    setting: 'regmoderated',
    bypass: 'msgbypass_moderated',
    exempt: 'voice',
    forbids: (user) => !user.servicesAccount,
    reason: 'only users who are logged in may speak there',
  },
  {
    setting: 'noctcp',
    action: 'ban_noctcp',
    exempt: 'halfop',
    forbids: (_, { text }) => isCtcp(text),
    reason: 'you may not send a CTCP there',
  },
  {
    setting: 'nonotice',
    action: 'ban_nonotice',
    bypass: 'msgbypass_notice',
    exempt: 'halfop',
    forbids: (_, { command }) => command === 'NOTICE',
    reason: 'you may not send a notice there',
  },
  {
    setting: 'blockcolor',
    action: 'ban_blockcolor',
    bypass: 'msgbypass_color',
    forbids: (_, { text }) => /[\x03\x04\x1b]/.test(text),
    reason: 'you may not use colours there',
  },
];

/** This rule forbids nothing: the formatting is taken out. */
export const STRIP_RULE = { setting: 'stripcolor', action: 'ban_stripcolor', bypass: 'msgbypass_color' } as const;

interface JoinRule {
  readonly setting: string;
  readonly admits: (user: User) => boolean;
  /** Whether a bot connection cannot see what the rule asks about. */
  readonly needsLink: boolean;
  readonly who: string;
}

export const JOIN_RULES: readonly JoinRule[] = [
  { setting: 'regonly', admits: (user) => !!user.servicesAccount, needsLink: false, who: 'users who are logged in' },
  { setting: 'sslonly', admits: (user) => user.secure, needsLink: true, who: 'users with TLS' },
  { setting: 'operonly', admits: (user) => user.isOper, needsLink: true, who: 'opers' },
  { setting: 'adminonly', admits: (user) => user.isOper, needsLink: true, who: 'opers' },
];

/**
 * Whether Relay may hold a user to a rule. What a leaf's burst brought binds no network that claim puts above that leaf.
 * And a rule that no network shows any more, after a delink, could never be lifted.
 */
function binds(from: LiveChannel, source: BurstSource | undefined, shows: (linked: LinkedChannel) => boolean): boolean {
  if (source && !source.isTrusted && from.isTrusted) return false;
  return from.shared.channels.some((linked) => !linked.isLive() || shows(linked));
}

const isListedIn = (linked: LinkedChannel, key: string) =>
  linked.localEntries.get(key)?.some(({ letter, mask }) => linked.channel?.isListed(letter, mask)) ?? false;

const entryBinds = (from: LiveChannel, rule: Match | TextRule) =>
  binds(from, rule.from, (linked) => isListedIn(linked, rule.key));

const ownIrcdLists = (from: LiveChannel, key: string) => from.network.hostsClones && isListedIn(from, key);

/** Whether the user's own IRCd has applied this ban. Its word then stands, as it knows of invitations and overrides. */
function ownIrcdJudged(from: LiveChannel, user: User, { key, entry, terms, onlyAsClone }: Match): boolean {
  // Solanum applies no ban to a message from outside the channel.
  if (onlyAsClone || !ownIrcdLists(from, key) || !from.channel?.members.has(user.uid)) return false;
  const { irc } = from.network;
  if (terms.length === 0 && entry.ban?.condition.kind === 'hostmask') return true;
  if (user.isOper || terms.some(({ ircdOnly }) => ircdOnly)) return true;
  // Only some IRCds take an underscore in a real name for a space.
  const mayDiffer = ({ name = '', argument = '' }) => name === 'ban_realname' && argument.includes('_');
  if (entry.network !== irc.name && terms.some(mayDiffer)) return false;
  return ![...irc.extbans].some(({ optional }) => optional);
}

/** The entries about a user that their own IRCd has not applied. */
function rulesLeftToRelay(relay: Relay, from: LiveChannel, user: User): readonly Match[] {
  const rules = rulesAbout(relay, from, user);
  return rules.length === 0 ? rules : rules.filter((rule) => !ownIrcdJudged(from, user, rule));
}

/** Whether an entry of the list `banexception` or `invex`, with one of these actions, is about the user. */
function isExcepted(
  relay: Relay,
  from: LiveChannel,
  user: User,
  list: string,
  actions: (string | undefined)[],
): boolean {
  // An exception for all who are not in some country would be about everyone, since Relay knows nobody's country.
  const counts = ({ action, condition }: Ban) =>
    actions.includes(action) && !termsOf(condition).some(({ ircdOnly, negated }) => ircdOnly && negated);
  const agreed = rulesAbout(relay, from, user).some(
    (rule) => rule.entry.list === list && counts(rule.ban) && entryBinds(from, rule),
  );
  if (agreed || !from.network.hostsClones) return agreed;
  // An exception for a local name does not cross, but it does hold for the users of the network where it is set.
  const { irc } = from.network;
  const matches = banMatcher(irc, user);
  return (from.channel?.list(list) ?? []).some((mask) => {
    const ban = parseBan(irc, mask);
    return ban !== undefined && counts(ban) && matches(ban);
  });
}

/** The first of `rules` that is a ban with this action, unless an exception lifts it. A plain ban has no action. */
function banOn(
  relay: Relay,
  from: LiveChannel,
  user: User,
  rules: readonly Match[],
  action?: string,
): Match | undefined {
  const found = rules.find((rule) => rule.entry.list === 'ban' && rule.ban.action === action && entryBinds(from, rule));
  if (!found) return undefined;
  const setOn = relay.liveNetwork(found.entry.network)?.irc;
  const lifting = setOn?.supports('exceptionsByAction') ? [action] : [action, undefined];
  return isExcepted(relay, from, user, 'banexception', lifting) ? undefined : found;
}

/** Whether a mode is agreed for the users of `from`, and their own IRCd may not be holding them to it. */
function mustEnforce(from: LiveChannel, user: User, name: string): boolean {
  const { shared, network } = from;
  const setting = shared.state.settings.get(name);
  const isDelta = shared.record.modedelta.length > 0 && from.deltaFor(name) !== undefined;
  if (!setting && !isDelta) return false;
  if (network.hostsClones && from.channel?.hasMode(name))
    return !user.isOper && (network.irc.channelModes.get(name)?.optional ?? false);
  return isDelta || binds(from, setting?.from, (linked) => linked.channel?.hasMode(name) ?? false);
}

function isAbove(from: LiveChannel, user: User, status: 'voice' | 'halfop' | undefined): boolean {
  if (user.service !== undefined || isNetworkService(from.network.irc, user)) return true;
  if (!status) return false;
  const hasOwnRank = from.network.hostsClones && from.channel?.hasRank(user.uid, status);
  return hasOwnRank || from.shared.state.rankOf(user) >= rankOf(status);
}

function isUnder(
  relay: Relay,
  from: LiveChannel,
  user: User,
  rules: readonly Match[],
  { setting, action, bypass }: Pick<SpeechRule, 'setting' | 'action' | 'bypass'>,
): boolean {
  if (action && rules.length > 0 && banOn(relay, from, user, rules, action)) return true;
  if (!mustEnforce(from, user, setting)) return false;
  const lifting = [action, bypass].filter((name) => name !== undefined);
  return !isExcepted(relay, from, user, 'banexception', lifting);
}

function isTextBanned(relay: Relay, from: LiveChannel, text: string): boolean {
  return textRulesOf(relay, from.shared).some(
    (rule) =>
      !ownIrcdLists(from, rule.key) &&
      from.network.irc.matchText(rule.glob, stripFormatting(text)) &&
      entryBinds(from, rule),
  );
}

/** Why a ban or a quiet among `rules` keeps a user from speaking, as a clause. By default, those are Relay's to apply. */
export function whySilenced(
  relay: Relay,
  from: LiveChannel,
  user: User,
  rules = rulesLeftToRelay(relay, from, user),
): string | undefined {
  const found = rules.length > 0 && (banOn(relay, from, user, rules) ?? banOn(relay, from, user, rules, 'quiet'));
  return found && !isAbove(from, user, 'voice') ? `you are ${found.ban.action ? 'muted' : 'banned'} there` : undefined;
}

/** What may be relayed of a user's message to a channel: its text, perhaps without formatting, or why nothing may. */
export function judgeSpeech(
  relay: Relay,
  from: LiveChannel,
  user: User,
  speech: Speech,
): { readonly text: string; readonly why?: string } {
  const { text } = speech;
  const rules = rulesLeftToRelay(relay, from, user);
  const why = whySilenced(relay, from, user, rules);
  if (why) return { text, why };
  for (const rule of SPEECH_RULES) {
    if (isUnder(relay, from, user, rules, rule) && rule.forbids(user, speech) && !isAbove(from, user, rule.exempt))
      return { text, why: rule.reason };
  }
  if (text && isTextBanned(relay, from, text) && !isAbove(from, user, 'halfop'))
    return { text, why: 'that text is banned there' };
  return isUnder(relay, from, user, rules, STRIP_RULE) ? { text: stripFormatting(text) } : speech;
}

/**
 * The reason with which a user parts or quits, or nothing if they could not have said it in the channel. Some IRCds pass
 * on the reason of a user whom they have muted, so here their word does not count.
 */
export function reasonForLeaving(relay: Relay, from: LiveChannel, user: User, reason: string): string {
  if (!reason) return reason;
  const { text, why } = judgeSpeech(relay, from, user, { command: 'PRIVMSG', text: reason });
  const rules = rulesAbout(relay, from, user);
  return why || whySilenced(relay, from, user, rules) || banOn(relay, from, user, rules, 'ban_partmsgs') ? '' : text;
}

/** Why Relay must keep a user out of a channel that their own network has let them into, as a clause. */
export function whyKeptOut(relay: Relay, from: LiveChannel, user: User): string | undefined {
  const rules = rulesLeftToRelay(relay, from, user);
  const ban = banOn(relay, from, user, rules) ?? banOn(relay, from, user, rules, 'ban_nojoins');
  const unmet = JOIN_RULES.find(
    ({ setting, admits, needsLink }) =>
      (from.network.hostsClones || !needsLink) && mustEnforce(from, user, setting) && !admits(user),
  );
  if ((!ban && !unmet) || isAbove(from, user, undefined)) return undefined;
  if (ban) {
    const { network, original } = ban.entry;
    return `you are banned on ${networkNameFor(from.network.irc, user.uid, network)} (${original.mask})`;
  }
  return isExcepted(relay, from, user, 'invex', [undefined]) ? undefined : `the channel is for ${unmet?.who}`;
}
