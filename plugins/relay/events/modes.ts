import { type ChannelData, formatModes, type ModeChange } from 'trestle-irc';
import type { Actor, Relay } from '../context.ts';
import { narrate } from '../narration.ts';
import { objection } from '../policy/authority.ts';
import { isService } from '../policy/trust.ts';
import type { Change } from '../state/agreed.ts';
import type { LiveEnd } from '../state/shared.ts';
import { remember } from '../sync/channels.ts';
import { changesFor, keyOf, mayHaveCrossed, showItems } from '../sync/modes.ts';
import { readChange } from '../sync/reading.ts';
import { deputyFor } from '../sync/subservers.ts';
import { judgeBotModes, requestChanges } from './bot-modes.ts';
import { explainUndo, mayAnswerIn } from './undo.ts';

/** Whether an accepted change may be one of two networks' services undoing each other. The leaf's give way. */
export const mayBeFeud = (end: LiveEnd, actor: Actor): boolean =>
  !end.isHome &&
  !actor.internal &&
  (actor.kind === 'server' || isService(end.site.irc, actor) || end.shared.agreed.rankOf(actor) === 0);

function describe(change: Change): string {
  if (change.kind === 'status') return `the status of ${change.user.nick}`;
  return change.kind === 'entry' ? `the ${change.entry.list} list` : `the mode ${change.name}`;
}

/** Undoes what a person without the rank did to modes that do not cross. Servers and services manage those freely. */
function undoLocal(
  relay: Relay,
  end: LiveEnd,
  actor: Actor,
  modes: readonly ModeChange[],
  before: ChannelData,
): string | undefined {
  const { site } = end;
  const { irc } = site;
  if (modes.length === 0 || actor.kind === 'server' || isService(irc, actor)) return undefined;
  const why = objection(relay, end, actor, { kind: 'local' });
  if (!why || !end.channel || !mayAnswerIn(relay, end, actor, actor.uid, 'modes')) return undefined;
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
  relay.attempt(site, `undo modes in ${end.name}`, () => irc.proto.mode(irc.sid, end.name, possible));
  return why;
}

/** Judges mode changes by the ranks before them. Those that stand are agreed and returned; the rest are undone. */
function judge(relay: Relay, end: LiveEnd, actor: Actor, modes: readonly ModeChange[], before?: ChannelData): Change[] {
  const { shared, site } = end;
  const accepted: Change[] = [];
  const refused: Change[] = [];
  const local: ModeChange[] = [];
  let reason: string | undefined;
  for (const mode of modes) {
    const change = readChange(end, mode);
    const why = change && objection(relay, end, actor, change);
    if (!change) local.push(mode);
    else if (why) refused.push(change);
    else if (
      !(mayBeFeud(end, actor) && mayHaveCrossed(relay, end, change)) ||
      mayAnswerIn(relay, end, actor, keyOf(end, change), describe(change))
    )
      accepted.push(change);
    reason ??= why;
  }
  const localReason = before && undoLocal(relay, end, actor, local, before);
  for (const change of accepted) shared.agreed.apply(site.irc, change);

  const differs = (change: Change) => changesFor(end, change).length > 0;
  const wrong = new Map(refused.filter(differs).map((change) => [keyOf(end, change), change]));
  const undone = [...wrong].flatMap(([key, change]) =>
    mayAnswerIn(relay, end, actor, key, describe(change)) ? change : [],
  );
  const settled = [...accepted, ...refused.filter((change) => !wrong.has(keyOf(end, change)))];
  const self = () => site.irc.sid;
  // What another plugin did is in order with our own lines; what the IRCd did may have crossed one.
  const crossed = settled.filter((change) => !actor.internal && mayHaveCrossed(relay, end, change));
  showItems(relay, end, [...undone, ...crossed], self, true);
  showItems(
    relay,
    end,
    actor.internal ? accepted.filter((change) => mayHaveCrossed(relay, end, change)) : accepted,
    self,
  );
  reason = (undone.length > 0 && reason) || localReason;
  if (reason) explainUndo(relay, end, actor, 'mode change', reason);

  return accepted;
}

function narrateModes(relay: Relay, end: LiveEnd, actor: Actor, modes: readonly ModeChange[]): void {
  const { irc } = end.site;
  const shown = modes.map(([signed, argument]): ModeChange => {
    const mode = irc.channelModes.get(signed.slice(1));
    return [
      signed,
      mode?.name === 'key' ? '*' : (mode?.kind === 'status' && irc.users.get(argument ?? '')?.nick) || argument,
    ];
  });
  if (shown.length > 0) narrate(relay, end, 'MODE', actor, { values: { modes: formatModes(shown).join(' ') } });
}

/** Agrees on the changes that stand, and shows them everywhere. `before` is missing for the modes of a join. */
export function modesChanged(
  relay: Relay,
  end: LiveEnd,
  actor: Actor,
  modes: readonly ModeChange[],
  before?: ChannelData,
): void {
  const { shared, site } = end;
  const accepted = site.hostsClones ? judge(relay, end, actor, modes, before) : judgeBotModes(relay, end, actor, modes);
  if (!site.hostsClones) for (const change of accepted) shared.agreed.apply(site.irc, change);
  for (const to of shared.liveEnds()) {
    if (to === end) continue;
    if (to.site.hostsClones) showItems(relay, to, accepted, () => deputyFor(relay, to.site, site, actor));
    else requestChanges(relay, to, accepted);
  }
  if (accepted.some(({ kind }) => kind === 'setting')) remember(relay, shared);
  if (actor.kind === 'user' && shared.ends.some((other) => other.site?.hostsClones === false)) {
    const keys = new Set(accepted.map((change) => keyOf(end, change)));
    const stands = (mode: ModeChange) => {
      const change = readChange(end, mode);
      return change !== undefined && keys.has(keyOf(end, change));
    };
    narrateModes(relay, end, actor, modes.filter(stands));
  }
}
