import type { Actor, Relay } from '../context.ts';
import type { LiveEnd } from '../state/shared.ts';
import { type Action, rankAllows } from './claim.ts';
import { isBarred } from './ignores.ts';

/** Why an action on `end` must be undone, as the end of a sentence; undefined if it stands. */
export function objection(relay: Relay, end: LiveEnd, actor: Actor, action: Action): string | undefined {
  const { shared } = end;
  const home = shared.home.network;
  if (end.isHome) return undefined;
  if (action.kind === 'setting' && end.delta(action.name)) return `${home} holds the mode ${action.name} here`;
  if (action.kind === 'setting' && shared.isLocked(action.name)) return `${home} has locked the mode ${action.name}`;
  if (actor.internal) return undefined;
  if (actor.kind === 'user' && isBarred(relay, end, actor)) return `${home} ignores you there`;
  if (end.trusted) return undefined;
  const isMember = actor.kind === 'user' && (end.channel?.members.has(actor.uid) || kicksSelf(actor, action));
  if (isMember && rankAllows(shared.agreed, actor, action)) return undefined;
  return `the channel is claimed by ${shared.record.claim.join(', ')}, and your rank in it is not enough`;
}

const kicksSelf = (actor: Actor, action: Action) => action.kind === 'kick' && action.user === actor;
