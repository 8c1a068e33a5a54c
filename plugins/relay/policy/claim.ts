import type { User } from 'trestle-irc';
import type { SharedModeChange, SharedState } from '../state/shared-state.ts';
import { rankOf, STATUSES, type Status } from '../translate/statuses.ts';

export type Action =
  | SharedModeChange
  | { readonly kind: 'kick'; readonly user: User | undefined }
  | { readonly kind: 'topic' }
  /** A change to a mode that is not relayed. */
  | { readonly kind: 'local' };

const HALFOP = rankOf('halfop');
const OP = rankOf('op');

/** The status to judge an autoop entry such as `q:mask` by. One that is not recognised counts as owner. */
function statusGrantedBy(mask: string | null): Status {
  const word = mask?.split(':', 1)[0] ?? '';
  return STATUSES.find((status) => status === word) ?? (['v', 'h', 'o'].includes(word) ? 'op' : 'owner');
}

const rankToGive = (status: Status) => (status === 'voice' ? HALFOP : Math.max(OP, rankOf(status)));

/**
 * Whether a member's rank allows an action without oper override. Ranks come from the shared state, so a status that
 * exists on only one network gives no power.
 */
export function rankAllows(state: SharedState, actor: User, action: Action): boolean {
  const rank = state.rankOf(actor);
  const mayActOn = (user: User | undefined) => {
    const targetRank = user ? state.rankOf(user) : 0;
    return rank >= OP ? rank >= targetRank : rank >= HALFOP && targetRank < HALFOP;
  };
  switch (action.kind) {
    case 'kick':
      return action.user === actor || mayActOn(action.user);
    case 'status':
      if (action.adding) return rank >= rankToGive(action.status);
      return action.user === actor || (rank >= rankToGive(action.status) && mayActOn(action.user));
    case 'topic':
      return rank >= HALFOP || !state.settings.has('topiclock');
    case 'entry':
      return rank >= (action.entry.list === 'autoop' ? rankToGive(statusGrantedBy(action.entry.argument)) : HALFOP);
    default:
      return rank >= HALFOP;
  }
}
