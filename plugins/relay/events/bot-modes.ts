import type { ModeChange } from 'trestle-irc';
import type { Actor, Relay } from '../context.ts';
import { objection } from '../policy/authority.ts';
import type { Change } from '../state/agreed.ts';
import type { LiveEnd } from '../state/shared.ts';
import { wasWritten } from '../sync/crossings.ts';
import { keyOf, showItems } from '../sync/modes.ts';
import { readChange } from '../sync/reading.ts';
import { mayAnswerIn } from './undo.ts';

// A channel that a bot visits is not ours to reshape. Changes cross as they are made, as far as `clientbot_modesync`
// says, and the channel is never compared as a whole.

const HALF_LISTS = ['ban', 'banexception', 'invex'];

function crosses({ site }: LiveEnd, change: Change): boolean {
  const level = site.config.clientbot_modesync;
  if (level !== 'half') return level === 'full';
  return (
    change.kind === 'status' ||
    (change.kind === 'entry' && HALF_LISTS.includes(change.entry.list) && !change.entry.acting)
  );
}

export function botIsOp({ site, channel }: LiveEnd): boolean {
  return channel?.hasRank(site.irc.pseudoclient?.uid ?? '', 'halfop') ?? false;
}

/** Has the bot make the changes that cross, if it can. */
export function requestChanges(relay: Relay, end: LiveEnd, changes: readonly Change[]): void {
  const { irc } = end.site;
  const wanted = changes.filter((change) => crosses(end, change));
  if (botIsOp(end) && irc.supports('mode')) showItems(relay, end, wanted, () => irc.sid);
}

/** The changes that cross from a network without a link, and stand. The bot undoes those that a person may not make. */
export function judgeBotModes(relay: Relay, end: LiveEnd, actor: Actor, modes: readonly ModeChange[]): Change[] {
  const isEcho = (change: Change) => actor.internal && wasWritten(relay, end, keyOf(end, change));
  const changes = modes
    .flatMap((mode) => readChange(end, mode) ?? [])
    .filter((change) => crosses(end, change) && !isEcho(change));
  const refused = changes.filter((change) => objection(relay, end, actor, change));
  if (actor.kind === 'user' && botIsOp(end))
    requestChanges(
      relay,
      end,
      refused.filter((change) => mayAnswerIn(relay, end, actor, keyOf(end, change), 'modes')),
    );
  return changes.filter((change) => !refused.includes(change));
}
