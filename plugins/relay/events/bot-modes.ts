import type { Actor, ModeChange } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { whyForbidden } from '../policy/authority.ts';
import type { LiveChannel } from '../state/channels.ts';
import type { SharedModeChange } from '../state/shared-state.ts';
import { toSharedChange } from '../sync/local-modes.ts';
import { itemKey, syncModes } from '../sync/modes.ts';
import { countAndReportChannelFight } from './undo.ts';

// Relay never syncs a Clientbot channel as a whole, because the channel is not ours to manage. It relays single mode
// changes as they are made, as far as `clientbot_modesync` allows.

const HALF_SYNC_LISTS = ['ban', 'banexception', 'invex'];

function isSyncedByBot({ network }: LiveChannel, change: SharedModeChange): boolean {
  const level = network.config.clientbot_modesync;
  if (level !== 'half') return level === 'full';
  return (
    change.kind === 'status' ||
    (change.kind === 'entry' && HALF_SYNC_LISTS.includes(change.entry.list) && !change.entry.acting)
  );
}

export function botHasOps({ network, channel }: LiveChannel): boolean {
  return channel?.hasRank(network.irc.pseudoclient?.uid ?? '', 'halfop') ?? false;
}

/** Has the bot make those changes that `clientbot_modesync` covers, if it has ops. */
export function requestChanges(relay: Relay, linked: LiveChannel, changes: readonly SharedModeChange[]): void {
  const { irc } = linked.network;
  const wanted = changes.filter((change) => isSyncedByBot(linked, change));
  if (!botHasOps(linked) || !irc.supports('mode')) return;
  for (const mode of syncModes(relay, linked, wanted, () => irc.sid)) {
    const change = toSharedChange(linked, mode);
    if (change) linked.requested.set(itemKey(linked, change), change.adding);
  }
}

/** Whether a change is only the server's answer to a request of Relay's. Any change of the item ends that request. */
function takeAnswer(linked: LiveChannel, actor: Actor, change: SharedModeChange): boolean {
  const key = itemKey(linked, change);
  const isAnswer = actor.internal && linked.requested.get(key) === change.adding;
  linked.requested.delete(key);
  return isAnswer;
}

/** Returns the changes in a Clientbot channel that should be relayed. The bot undoes a user's forbidden ones. */
export function acceptOrUndoBotModes(
  relay: Relay,
  linked: LiveChannel,
  actor: Actor,
  modes: readonly ModeChange[],
): SharedModeChange[] {
  const changes = modes
    .flatMap((mode) => toSharedChange(linked, mode) ?? [])
    .filter((change) => isSyncedByBot(linked, change) && !takeAnswer(linked, actor, change));
  const refused = changes.filter((change) => whyForbidden(relay, linked, actor, change));
  if (actor.kind === 'user' && botHasOps(linked))
    requestChanges(
      relay,
      linked,
      refused.filter(
        (change) => countAndReportChannelFight(relay, linked, actor, itemKey(linked, change), 'modes').withinLimit,
      ),
    );
  return changes.filter((change) => !refused.includes(change));
}
