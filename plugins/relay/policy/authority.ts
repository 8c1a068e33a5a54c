import type { Actor } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LiveChannel } from '../state/channels.ts';
import { type Action, rankAllows } from './claim.ts';
import { isIgnoredByHome } from './ignores.ts';
import { isOwnWork } from './own-work.ts';
import { whySilenced } from './rules.ts';

/** Why an action in this channel must be undone, as a clause for a notice. Returns undefined if it is allowed. */
export function whyForbidden(relay: Relay, linked: LiveChannel, actor: Actor, action: Action): string | undefined {
  const { shared } = linked;
  const home = shared.home.networkName;
  const setsTopic = action.kind === 'topic' && actor.kind === 'user' && !actor.internal;
  const whyMute = setsTopic ? whySilenced(relay, linked, actor) : undefined;
  if (whyMute || linked.isHome) return whyMute;
  if (action.kind === 'setting' && linked.deltaFor(action.name)) return `${home} holds the mode ${action.name} here`;
  if (action.kind === 'setting' && shared.isLocked(action.name)) return `${home} has locked the mode ${action.name}`;
  if (actor.internal) return undefined;
  if (actor.kind === 'user' && isIgnoredByHome(relay, linked, actor)) return `${home} ignores you there`;
  if (linked.isTrusted) return undefined;
  if (actor.kind === 'server' && isOwnWork(relay, linked, actor, action)) return undefined;
  const isMember = actor.kind === 'user' && (linked.channel?.members.has(actor.uid) || kicksSelf(actor, action));
  if (isMember && rankAllows(shared.state, actor, action)) return undefined;
  return `the channel is claimed by ${shared.record.claim.join(', ')}, and your rank in it is not enough`;
}

const kicksSelf = (actor: Actor, action: Action) => action.kind === 'kick' && action.user === actor;
