import type { ModeChange } from 'trestle-irc';
import type { LiveChannel } from '../state/channels.ts';
import { type Term, termsOf } from '../translate/extbans.ts';
import { formatEntry, isSharedList, type LocalEntry, parseEntry } from '../translate/lists.ts';
import { isSharedValue, relayMode, settingMode } from '../translate/settings.ts';
import { JOIN_RULES } from './rules.ts';
import { ENFORCED_ACTIONS, PROTECTIVE_MODES } from './verdicts.ts';

/** Writes a list of networks for the person who is told. */
export type NameNetworks = (channels: readonly LiveChannel[]) => string;

/** The security groups that `banMatcher` knows. */
const STOCK_GROUPS = ['known-users', 'unknown-users', 'tls-users'];

const isStockGroup = ({ name, argument }: Term) => name === 'ban_securitygroup' && STOCK_GROUPS.includes(argument);

function settingHolds({ network }: LiveChannel, name: string, argument: string | null): boolean {
  if (JOIN_RULES.some(({ setting, needsLink }) => setting === name && (network.hostsClones || !needsLink))) return true;
  const takesModes = network.hostsClones || network.config.clientbot_modesync === 'full';
  return takesModes && settingMode(network.irc, name) !== undefined && isSharedValue(name, argument);
}

function listGap(from: LiveChannel, others: readonly LiveChannel[], local: LocalEntry, name: NameNetworks) {
  const entry = parseEntry(from.network.irc, local);
  const subject = `+${local.letter} ${local.mask}`;
  if (!entry) return `${subject} holds on ${name([from])} only: it would not mean the same on other networks.`;
  if (entry.list !== 'ban' || !entry.ban) return undefined;
  const { action, condition } = entry.ban;
  const terms = termsOf(condition).filter((term) => !isStockGroup(term) && term.name !== 'ban_banshare');
  const isEnforced = action === undefined || ENFORCED_ACTIONS.has(action);
  const sparesNobody =
    isEnforced && terms.some(({ negated, localName, ircdOnly }) => negated && (localName || ircdOnly));
  // Relay can apply most bans by itself, and then it does not matter which networks can list them.
  if (isEnforced && !sparesNobody && !terms.some(({ ircdOnly }) => ircdOnly)) return undefined;
  const unlisted = others.filter(({ network }) => !network.hostsClones || !formatEntry(network.irc, entry));
  if (unlisted.length === 0) return undefined;
  return sparesNobody
    ? `${subject} spares no user of ${name(unlisted)}, as only ${name([from])} can tell whom it spares.`
    : `${subject} cannot hold on ${name(unlisted)}.`;
}

/** One sentence for each of these modes of `from` that protects the channel, but will not do so on every network. */
export function describeGaps(from: LiveChannel, modes: readonly ModeChange[], nameNetworks: NameNetworks): string[] {
  const others = from.shared.liveChannels().filter((other) => other !== from);
  if (others.length === 0) return [];
  return modes.flatMap(([signed, argument]) => {
    const mode = relayMode(from.network.irc, signed.slice(1));
    if (!mode || !signed.startsWith('+')) return [];
    const { name, letter, kind } = mode;
    if (kind === 'list')
      return (isSharedList(name) && argument && listGap(from, others, { letter, mask: argument }, nameNetworks)) || [];
    const lacking = PROTECTIVE_MODES.has(name) ? others.filter((to) => !settingHolds(to, name, argument)) : [];
    return lacking.length > 0 ? `The mode ${name} (+${letter}) cannot hold on ${nameNetworks(lacking)}.` : [];
  });
}
