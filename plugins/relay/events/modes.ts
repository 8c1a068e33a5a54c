import type { ChannelData, ModeChange } from 'trestle-irc';
import { type Actor, nameOf, type Relay } from '../context.ts';
import { objection } from '../policy/authority.ts';
import { mayAnswer } from '../policy/fights.ts';
import { isService } from '../policy/trust.ts';
import type { Change } from '../state/agreed.ts';
import type { LiveEnd } from '../state/shared.ts';
import { remember } from '../sync/channels.ts';
import { changesFor, keyOf, mayHaveCrossed, showItems } from '../sync/modes.ts';
import { readChange } from '../sync/reading.ts';
import { deputyFor } from '../sync/subservers.ts';
import { explainUndo } from './undo.ts';

/** Counts a round of the fight over one thing in a channel. */
export function mayAnswerIn(relay: Relay, end: LiveEnd, actor: Actor, key: string, thing: string): boolean {
  const what = `${nameOf(actor)} keeps changing ${thing} in ${end.label}`;
  return mayAnswer(relay, { site: end.site, key: `${end.name} ${key}`, what, home: end.shared.home });
}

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
  relay.attempt(site, `undo modes in ${end.name}`, () => irc.proto.mode(irc.sid, end.name, opposites));
  return why;
}

/** Judges mode changes by the ranks before them. Those that stand are agreed and shown everywhere; the rest are undone. */
export function modesChanged(
  relay: Relay,
  end: LiveEnd,
  actor: Actor,
  modes: readonly ModeChange[],
  before?: ChannelData,
): void {
  const { shared, site } = end;
  if (!site.hostsClones) return;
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

  for (const to of shared.mirrors())
    if (to !== end) showItems(relay, to, accepted, () => deputyFor(relay, to.site, site, actor));
  if (accepted.some(({ kind }) => kind === 'setting')) remember(relay, shared);
}
