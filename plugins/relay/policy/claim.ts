import type { User } from 'trestle-irc';
import type { Agreed, Change } from '../state/agreed.ts';
import { rankOf, STATUSES, type Status } from '../translate/statuses.ts';

export type Action =
  | Change
  | { readonly kind: 'kick'; readonly user: User | undefined }
  | { readonly kind: 'topic' }
  /** A mode that does not cross. */
  | { readonly kind: 'local' };

const HALFOP = rankOf('halfop');
const OP = rankOf('op');

/** An autoop entry such as `q:mask` gives its status in the end. */
function grantedBy(mask: string | null): Status {
  const word = mask?.split(':', 1)[0] ?? '';
  return STATUSES.find((status) => status === word) ?? (['v', 'h', 'o'].includes(word) ? 'op' : 'owner');
}

const rankToGive = (status: Status) => (status === 'voice' ? HALFOP : Math.max(OP, rankOf(status)));

/**
 * Whether a member's rank is enough for an action, so that it took no override. Ranks are the agreed ones: a status
 * that exists on one network only gives no power.
 */
export function rankAllows(agreed: Agreed, actor: User, action: Action): boolean {
  const rank = agreed.rankOf(actor);
  const reaches = (user: User | undefined) => {
    const theirs = user ? agreed.rankOf(user) : 0;
    return rank >= OP ? rank >= theirs : rank >= HALFOP && theirs < HALFOP;
  };
  switch (action.kind) {
    case 'kick':
      return action.user === actor || reaches(action.user);
    case 'status':
      if (action.adding) return rank >= rankToGive(action.status);
      return action.user === actor || (rank >= rankToGive(action.status) && reaches(action.user));
    case 'topic':
      return rank >= HALFOP || !agreed.settings.has('topiclock');
    case 'entry':
      return rank >= (action.entry.list === 'autoop' ? rankToGive(grantedBy(action.entry.argument)) : HALFOP);
    default:
      return rank >= HALFOP;
  }
}
