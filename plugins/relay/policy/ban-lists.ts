import { type Ban, banMatcher, type Irc, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LiveChannel, SharedChannel } from '../state/channels.ts';
import type { RelayNetwork, UserVersion } from '../state/network.ts';
import type { BurstSource, SharedState } from '../state/shared-state.ts';
import { type Term, termsOf } from '../translate/extbans.ts';
import { foldRfc1459, type ListEntry } from '../translate/lists.ts';
import { legalHost, legalIdent, nickChoices } from '../translate/names.ts';

// Every relayed message asks which of a channel's list entries are about its sender. So the answer is kept for each
// user, until the lists, the user or the user's clones change.

/** An entry of the shared lists, ready to be tested. */
interface Rule {
  readonly key: string;
  readonly entry: ListEntry;
  readonly ban: Ban;
  readonly terms: readonly Term[];
  readonly from: BurstSource | undefined;
}

/** A rule that is about a user. */
export interface Match extends Rule {
  /** Whether it fits only the names of the user's clones, which the user's own IRCd knows nothing of. */
  readonly onlyAsClone: boolean;
}

/** A ban on text, which is about no user in particular. */
export interface TextRule extends Omit<Rule, 'ban' | 'terms'> {
  readonly glob: string;
}

const NONE: readonly never[] = [];
const usesExtban = (name: string) => (rule: Rule) => rule.terms.some((term) => term.name === name);

class BanLists {
  readonly textRules: TextRule[] = [];
  /** The rules about membership of other channels. These are tested each time, and the rest once. */
  readonly membershipRules: readonly Rule[];
  readonly steadyRules: readonly Rule[];
  private readonly readsOtherLists: boolean;
  /** Which of the steady rules are about each user. */
  readonly matches = new WeakMap<UserVersion, readonly Match[]>();
  private readonly version: number;
  /** A network that comes or goes changes the names that a user's clones may have. */
  private readonly networks: readonly (string | undefined)[];

  constructor(
    { state, channels }: SharedChannel,
    private readonly listChanges: number,
  ) {
    this.version = state.listVersion;
    this.networks = channels.map(({ network }) => network?.name);
    const rules: Rule[] = [];
    for (const [key, listed] of state.entries) {
      for (const { entry, from } of listed) {
        const { list, ban, argument } = entry;
        const terms = ban ? termsOf(ban.condition) : [];
        const glob =
          list === 'filter' ? argument : list === 'ban' && terms.find(({ name }) => name === 'filter')?.argument;
        if (glob) this.textRules.push({ key, entry, from, glob });
        else if (ban) rules.push({ key, entry, from, ban, terms });
      }
    }
    const isAboutMembership = usesExtban('ban_inchannel');
    this.membershipRules = rules.filter(isAboutMembership);
    this.steadyRules = rules.filter((rule) => !isAboutMembership(rule));
    this.readsOtherLists = rules.some(usesExtban('ban_banshare'));
  }

  isCurrent({ state, channels }: SharedChannel, listChanges: number): boolean {
    return (
      this.version === state.listVersion &&
      (!this.readsOtherLists || this.listChanges === listChanges) &&
      this.networks.length === channels.length &&
      channels.every(({ network }, i) => network?.name === this.networks[i])
    );
  }
}

const compiled = new WeakMap<SharedState, BanLists>();

function listsOf({ listChanges }: Relay, shared: SharedChannel): BanLists {
  const known = compiled.get(shared.state);
  if (known?.isCurrent(shared, listChanges)) return known;
  const lists = new BanLists(shared, listChanges);
  compiled.set(shared.state, lists);
  return lists;
}

/** The names and addresses that a user has on the other networks, or would get there. Ops copy their masks from those. */
function cloneNames(relay: Relay, from: LiveChannel, user: User) {
  return from.shared.writableChannels().flatMap(({ network }) => {
    if (network === from.network) return [];
    const clone = network.cloneOf(user)?.user;
    const { limits } = network.irc;
    const { separator, use_unidecode: transliterate } = network.config;
    const [, nick = user.nick] = nickChoices(user, from.networkName, { limits, separator, transliterate });
    const expected = {
      nick,
      ident: legalIdent(user.ident, limits, transliterate),
      host: legalHost(user.host, limits),
      ip: relay.placeholders.of(from.networkName, user),
    };
    // A clone's real host is left out. It is the user's own, or else a host that the user may have lost since.
    const present = clone && { nick: clone.nick, ident: clone.ident, host: clone.host, ip: clone.ip };
    return (present ? [expected, present] : [expected]).map((names) => ({ network, names }));
  });
}

/**
 * The clone names that a rule may mean. A mask such as `*|*` can fit a tag by chance, so a nick that its setter does not
 * see counts only if the mask spells out part of it with the separator. That is needed because after a restart, a mask
 * seems to come from whichever network was merged first.
 */
function namesMeantBy({ entry }: Rule, from: LiveChannel, user: User, clones: ReturnType<typeof cloneNames>) {
  const spells = (text: string) => foldRfc1459(entry.argument).includes(foldRfc1459(text));
  const spellsTag = (separator: string) => spells(user.nick + separator) || spells(separator + from.networkName);
  return clones.map(({ network, names }) => {
    const { separator } = network.config;
    if (network.name === entry.network || spellsTag(separator) || spellsTag(separator.replaceAll('/', '|')))
      return names;
    return { nick: user.nick, ident: names.ident, host: names.host, ip: names.ip };
  });
}

function match(relay: Relay, from: LiveChannel, user: User, rules: readonly Rule[]): readonly Match[] {
  if (rules.length === 0) return NONE;
  const clones = cloneNames(relay, from, user);
  const aliases = clones.map(({ names }) => names);
  const ownIrc = from.network.irc;
  const onOwnNetwork = banMatcher(ownIrc, user, aliases);
  const matches: Match[] = [];
  for (const rule of rules) {
    const { isBound, network } = rule.entry;
    const irc: Irc | undefined = isBound ? relay.plugin.trestle.networks.get(network) : ownIrc;
    if (!irc || !(irc === ownIrc ? onOwnNetwork : banMatcher(irc, user, aliases))(rule.ban)) continue;
    const onlyAsClone = !banMatcher(irc, user)(rule.ban);
    if (!onlyAsClone || banMatcher(irc, user, namesMeantBy(rule, from, user, clones))(rule.ban))
      matches.push({ ...rule, onlyAsClone });
  }
  return matches.length > 0 ? matches : NONE;
}

const sumOfRevisions = (users: readonly User[]) => users.reduce((sum, { revision }) => sum + revision, 0);

/** This returns the same object until the user or one of their clones changes. */
function versionOf(relay: Relay, { judgedUsers }: RelayNetwork, user: User): UserVersion {
  const known = judgedUsers.get(user);
  if (known && known.revisions === sumOfRevisions(known.users)) return known;
  const users = [user].concat(relay.liveNetworks().flatMap((network) => network.cloneOf(user)?.user ?? []));
  const version = { users, revisions: sumOfRevisions(users) };
  judgedUsers.set(user, version);
  return version;
}

/** The bans, quiets and exceptions of a shared channel that are about a real user of `from`. */
export function rulesAbout(relay: Relay, from: LiveChannel, user: User): readonly Match[] {
  if (from.shared.state.entries.size === 0) return NONE;
  const lists = listsOf(relay, from.shared);
  const version = versionOf(relay, from.network, user);
  let matches = lists.matches.get(version);
  if (!matches) {
    matches = match(relay, from, user, lists.steadyRules);
    lists.matches.set(version, matches);
  }
  if (lists.membershipRules.length === 0) return matches;
  return [...matches, ...match(relay, from, user, lists.membershipRules)];
}

export const textRulesOf = (relay: Relay, shared: SharedChannel): readonly TextRule[] =>
  shared.state.entries.size === 0 ? NONE : listsOf(relay, shared).textRules;
