import { type Actor, type ChannelData, formatModes, isNetworkService, type ModeChange } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { whyForbidden } from '../policy/authority.ts';
import type { LiveChannel } from '../state/channels.ts';
import type { SharedModeChange } from '../state/shared-state.ts';
import { updateStoredRecord } from '../sync/channels.ts';
import { recordLocalEntries, toSharedChange } from '../sync/local-modes.ts';
import { itemKey, planChanges, syncModes } from '../sync/modes.ts';
import { withLongForms } from '../sync/stored-entries.ts';
import { ensureSender } from '../sync/subservers.ts';
import { relayAsText } from '../text-events.ts';
import { acceptOrUndoBotModes, requestChanges } from './bot-modes.ts';
import { afterRulesChanged } from './rules.ts';
import { isWithinServicesFight } from './services-fights.ts';
import { countAndReportChannelFight, explainUndo } from './undo.ts';

function describe(change: SharedModeChange): string {
  if (change.kind === 'status') return `the status of ${change.user.nick}`;
  return change.kind === 'entry' ? `the ${change.entry.list} list` : `the mode ${change.name}`;
}

function newValue(change: SharedModeChange): string {
  if (!change.adding) return '-';
  return change.kind === 'setting' ? `+${change.argument ?? ''}` : '+';
}

/**
 * Undoes a user's forbidden changes to modes that are not relayed, and returns why. Servers and services are exempt.
 */
function undoLocalModes(
  relay: Relay,
  linked: LiveChannel,
  actor: Actor,
  modes: readonly ModeChange[],
  before: ChannelData,
): string | undefined {
  const { network } = linked;
  const { irc } = network;
  if (modes.length === 0 || actor.kind === 'server' || isNetworkService(irc, actor)) return undefined;
  const why = whyForbidden(relay, linked, actor, { kind: 'local' });
  if (!why || !linked.channel || !countAndReportChannelFight(relay, linked, actor, actor.uid, 'modes').withinLimit)
    return undefined;
  const opposites = modes.toReversed().map(([signed, argument]): ModeChange => {
    const letter = signed.slice(1);
    const kind = irc.channelModes.get(letter)?.kind;
    if (kind === 'list' || kind === 'status') return [(signed.startsWith('+') ? '-' : '+') + letter, argument];
    return before.hasMode(letter) ? [`+${letter}`, before.modeArgument(letter) ?? null] : [`-${letter}`, argument];
  });
  // A mask that is too long to set again must not keep the rest from being undone.
  const possible = opposites.filter(
    ([signed, argument]) => signed.startsWith('-') || irc.byteLength(argument ?? '') <= irc.limits.modeArgumentLength,
  );
  relay.attempt(network, `undo modes in ${linked.name}`, () => irc.proto.mode(irc.sid, linked.name, possible));
  return why;
}

/**
 * Checks mode changes against the ranks from before them. Allowed changes are applied to the shared state and returned,
 * and the others are undone.
 */
function acceptOrUndoModes(
  relay: Relay,
  linked: LiveChannel,
  actor: Actor,
  modes: readonly ModeChange[],
  before?: ChannelData,
): SharedModeChange[] {
  const { shared, network } = linked;
  const accepted: SharedModeChange[] = [];
  const refused: SharedModeChange[] = [];
  const local: ModeChange[] = [];
  let reason: string | undefined;
  for (const mode of modes) {
    const change = toSharedChange(linked, mode);
    const why = change && whyForbidden(relay, linked, actor, change);
    if (!change) local.push(mode);
    else if (why) refused.push(change);
    else if (
      isWithinServicesFight(
        relay,
        linked,
        actor,
        (channel) => itemKey(channel, change),
        newValue(change),
        describe(change),
      )
    )
      accepted.push(...withLongForms(linked, change));
    reason ??= why;
  }
  const localReason = before && undoLocalModes(relay, linked, actor, local, before);
  for (const change of accepted) shared.state.apply(network.irc, change);

  const differs = (change: SharedModeChange) => planChanges(linked, change).length > 0;
  const wrong = new Map(refused.filter(differs).map((change) => [itemKey(linked, change), change]));
  const undone = [...wrong].flatMap(([key, change]) =>
    countAndReportChannelFight(relay, linked, actor, key, describe(change)).withinLimit ? change : [],
  );
  const ownServer = () => network.irc.sid;
  syncModes(relay, linked, actor.internal ? undone : [...undone, ...accepted], ownServer);
  // Another plugin's change is reported late, perhaps after Relay has overwritten it. That plugin may also have made a
  // later one, so the channel is compared only when all the waiting hooks have run.
  if (actor.internal && accepted.length > 0)
    queueMicrotask(() =>
      relay.attempt(
        network,
        `set modes in ${linked.name}`,
        () => linked.isLive() && syncModes(relay, linked, accepted, ownServer),
      ),
    );
  reason = (undone.length > 0 && reason) || localReason;
  if (reason) explainUndo(relay, linked, actor, 'mode change', reason);

  return accepted;
}

function relayModesAsText(relay: Relay, linked: LiveChannel, actor: Actor, modes: readonly ModeChange[]): void {
  const { irc } = linked.network;
  const shown = modes.map(([signed, argument]): ModeChange => {
    const mode = irc.channelModes.get(signed.slice(1));
    return [
      signed,
      mode?.name === 'key' ? '*' : (mode?.kind === 'status' && irc.users.get(argument ?? '')?.nick) || argument,
    ];
  });
  if (shown.length > 0) relayAsText(relay, linked, 'MODE', actor, { values: { modes: formatModes(shown).join(' ') } });
}

/** Checks mode changes, and relays the allowed ones. `before` is missing for modes that came with a join. */
export function onModeChange(
  relay: Relay,
  linked: LiveChannel,
  actor: Actor,
  modes: readonly ModeChange[],
  before?: ChannelData,
): void {
  const { shared, network } = linked;
  recordLocalEntries(linked, modes);
  const accepted = network.hostsClones
    ? acceptOrUndoModes(relay, linked, actor, modes, before)
    : acceptOrUndoBotModes(relay, linked, actor, modes);
  if (!actor.internal) linked.awaitsDefaultModesSince = undefined;
  if (!network.hostsClones) for (const change of accepted) shared.state.apply(network.irc, change);
  for (const to of shared.liveChannels()) {
    if (to === linked) continue;
    if (to.network.hostsClones) syncModes(relay, to, accepted, () => ensureSender(relay, to.network, network, actor));
    else requestChanges(relay, to, accepted);
  }
  afterRulesChanged(relay, linked, actor, modes, accepted);
  if (accepted.some(({ kind }) => kind === 'setting')) updateStoredRecord(relay, shared);
  if (actor.kind === 'user' && shared.channels.some((other) => other.network?.hostsClones === false)) {
    const keys = new Set(accepted.map((change) => itemKey(linked, change)));
    const wasAccepted = (mode: ModeChange) => {
      const change = toSharedChange(linked, mode);
      return change !== undefined && keys.has(itemKey(linked, change));
    };
    relayModesAsText(relay, linked, actor, modes.filter(wasAccepted));
  }
}
