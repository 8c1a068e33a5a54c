import type { ModeChange } from 'trestle-irc';
import type { LiveChannel } from '../state/channels.ts';
import { termsOf } from '../translate/extbans.ts';
import { formatEntry, isSharedList, type ListEntry, parseEntry } from '../translate/lists.ts';
import { isSharedValue, settingMode } from '../translate/settings.ts';
import { JOIN_RULES } from './rules.ts';
import { ENFORCED_ACTIONS, PROTECTIVE_MODES } from './verdicts.ts';

const LIST = new Intl.ListFormat('en-GB');
const namesOf = (channels: readonly LiveChannel[]) => LIST.format(channels.map(({ networkName }) => networkName));

function settingHolds({ network }: LiveChannel, name: string, argument: string | null): boolean {
  if (JOIN_RULES.some(({ setting, needsLink }) => setting === name && (network.hostsClones || !needsLink))) return true;
  const takesModes = network.hostsClones || network.config.clientbot_modesync === 'full';
  return takesModes && settingMode(network.irc, name) !== undefined && isSharedValue(name, argument);
}

function banHolds({ network }: LiveChannel, entry: ListEntry & { ban: object }): boolean {
  const { action, condition } = entry.ban;
  if (network.hostsClones && formatEntry(network.irc, entry)) return true;
  const canBeTested = termsOf(condition).every(
    ({ ircdOnly, name, argument }) => !ircdOnly || (name === 'ban_securitygroup' && STOCK_GROUPS.includes(argument)),
  );
  return canBeTested && (action === undefined || ENFORCED_ACTIONS.has(action));
}

/** The security groups that `banMatcher` knows. */
const STOCK_GROUPS = ['known-users', 'unknown-users', 'tls-users'];

function listGap(from: LiveChannel, others: readonly LiveChannel[], letter: string, mask: string): string | undefined {
  const entry = parseEntry(from.network.irc, { letter, mask });
  const subject = `+${letter} ${mask}`;
  if (!entry) return `${subject} holds on ${from.networkName} only: it would not mean the same on other networks.`;
  const { list, ban } = entry;
  if (list !== 'ban' || !ban) return undefined;
  const lacking = others.filter((to) => !banHolds(to, { ...entry, ban }));
  const unknowable = termsOf(ban.condition).filter(({ name, localName, ircdOnly }) =>
    name === 'ban_securitygroup' ? lacking.length > 0 : name !== 'ban_banshare' && (localName || ircdOnly),
  );
  const affected = entry.isBound ? others : lacking;
  if (affected.length > 0 && unknowable.some(({ negated }) => negated))
    return `${subject} spares no user of ${namesOf(affected)}, as only ${from.networkName} can tell whom it spares.`;
  return lacking.length > 0 ? `${subject} cannot hold on ${namesOf(lacking)}.` : undefined;
}

/** One sentence for each of these modes of `from` that protects the channel, but will not do so in all of `others`. */
export function describeGaps(
  from: LiveChannel,
  others: readonly LiveChannel[],
  modes: readonly ModeChange[],
): string[] {
  if (others.length === 0) return [];
  return modes.flatMap(([signed, argument]) => {
    const mode = from.network.irc.channelModes.get(signed.slice(1));
    if (!mode || !signed.startsWith('+')) return [];
    const { name, letter, kind } = mode;
    if (kind === 'list') return (isSharedList(name) && argument && listGap(from, others, letter, argument)) || [];
    const lacking = PROTECTIVE_MODES.has(name) ? others.filter((to) => !settingHolds(to, name, argument)) : [];
    return lacking.length > 0 ? `The mode ${name} (+${letter}) cannot hold on ${namesOf(lacking)}.` : [];
  });
}
