import type { Actor, Irc, ModeChange, User } from 'trestle-irc';
import { isNetworkService } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { describeGaps, type NameNetworks } from '../policy/gaps.ts';
import { noteSetter } from '../policy/own-work.ts';
import { whyKeptOut } from '../policy/rules.ts';
import { networkNameFor } from '../policy/trust.ts';
import type { LiveChannel, SharedChannel } from '../state/channels.ts';
import type { SharedModeChange } from '../state/shared-state.ts';
import { syncMembers } from '../sync/channels.ts';
import { currentModes, toSharedChange } from '../sync/local-modes.ts';
import { itemKey } from '../sync/modes.ts';
import { releaseHeldNicks } from '../sync/nicks.ts';
import { storeTimedBans } from '../sync/timed-bans.ts';
import { takeBackVoices } from '../sync/voices.ts';

/** How often lent voices and held nicks are looked at. */
const CHECK_SECONDS = 15;
const MOST_GAPS_TOLD = 8;

/**
 * Kicks those users who have just joined past a rule that their IRCd cannot hold, and returns the others. Users who come
 * with a netjoin were members already, so they stay, as on any IRC network.
 */
export function turnAway(relay: Relay, linked: LiveChannel, users: readonly User[]): User[] {
  const { network } = linked;
  const { irc } = network;
  return users.filter((user) => {
    if (user.server.bursting) return true;
    linked.shared.activity.record('join', relay.plugin.now());
    const why = network.hostsClones && linked.isMerged && whyKeptOut(relay, linked, user);
    if (!why || !linked.channel?.members.has(user.uid)) return true;
    const source = relay.bot.user(irc)?.uid ?? irc.sid;
    relay.attempt(network, `kick ${user.nick} from ${linked.name}`, () =>
      irc.proto.kick(source, linked.name, user.uid, `You cannot join: ${why}.`),
    );
    return false;
  });
}

const listFor =
  (nameOf: (network: string) => string): NameNetworks =>
  (channels) =>
    new Intl.ListFormat('en-GB').format(new Set(channels.map(({ networkName }) => nameOf(networkName))));

function shortened(gaps: readonly string[]): string[] {
  const more = gaps.length - MOST_GAPS_TOLD;
  return more > 1 ? [...gaps.slice(0, MOST_GAPS_TOLD), `${more} more rules have such limits.`] : [...gaps];
}

/** What protects a shared channel, but not on every network: for whoever links it. */
export function gapsOf(shared: SharedChannel, reader: { irc: Irc; uid: string }): string[] {
  const nameNetworks = listFor((network) => networkNameFor(reader.irc, reader.uid, network));
  const told = new Set<string>();
  const gaps = shared.writableChannels().flatMap((from) => {
    const { irc } = from.network;
    const modes = (from.channel ? currentModes(irc, from.channel) : []).filter((mode) => {
      const change = toSharedChange(from, mode);
      const key = change ? itemKey(from, change) : `${from.label} ${mode}`;
      return !told.has(key) && told.add(key);
    });
    return describeGaps(from, modes, nameNetworks);
  });
  // Modes come before list entries, of which there may be many.
  return shortened(gaps.toSorted((a, b) => Number(a.startsWith('+')) - Number(b.startsWith('+'))));
}

/** Tells whoever set these modes where they do not hold. What a server or services set is logged instead. */
function tellOfGaps(relay: Relay, linked: LiveChannel, actor: Actor, modes: readonly ModeChange[]): void {
  const { network, channel } = linked;
  const { irc } = network;
  const stands = ([signed, argument]: ModeChange) =>
    channel?.hasMode(signed.slice(1)) || channel?.isListed(signed.slice(1), argument ?? '');
  const person = actor.kind === 'user' && !actor.internal && !isNetworkService(irc, actor) ? actor : undefined;
  const nameNetworks = listFor((name) => (person ? networkNameFor(irc, person.uid, name) : name));
  for (const gap of shortened(describeGaps(linked, modes.filter(stands), nameNetworks))) {
    if (person) relay.notice(network, person, `${linked.name}: ${gap}`);
    else relay.plugin.log.info({ network: network.name }, `${linked.name}: ${gap}`);
  }
}

/** Does what follows from a change of a channel's rules, once the `accepted` part of `modes` has crossed. */
export function afterRulesChanged(
  relay: Relay,
  linked: LiveChannel,
  actor: Actor,
  modes: readonly ModeChange[],
  accepted: readonly SharedModeChange[],
): void {
  const { shared, network } = linked;
  for (const change of accepted) noteSetter(linked, actor.kind === 'server', change);
  if (network.hostsClones) tellOfGaps(relay, linked, actor, modes);
  storeTimedBans(relay, linked, accepted);
  takeBackVoices(relay, shared.writableChannels());
  releaseHeldNicks(relay);
  if (!accepted.some(mayAdmit)) return;
  for (const from of shared.liveChannels()) if (!from.network.hostsClones) syncMembers(relay, from, from.realMembers());
}

/** Whether a change may let in users of a bot connection who were kept out. */
function mayAdmit(change: SharedModeChange): boolean {
  if (change.kind === 'entry') return change.adding !== (change.entry.list === 'ban');
  return change.kind === 'setting' && !change.adding;
}

export function addRuleHooks(relay: Relay): void {
  const { plugin } = relay;
  const everyChannel = () => relay.table.all().flatMap((shared) => shared.writableChannels());

  plugin.addHook('MODE', (irc, _source, _command, { modes, channeldata }) => {
    if (channeldata && modes.some(([signed]) => irc.channelModes.get(signed.slice(1))?.kind === 'list'))
      relay.listChanges++;
  });

  plugin.every(CHECK_SECONDS, () => {
    takeBackVoices(relay, everyChannel());
    releaseHeldNicks(relay);
  });
}
