import type { ChannelEdit } from '../../state/channel-edit.ts';
import type { ModeChange } from '../../state/modes.ts';
import type { Actor, Channel, User } from '../../state/views.ts';
import type { CrossingContext } from './context.ts';
import { setLast } from './unconfirmed.ts';

// These note what is about to be sent, so that an incoming line which crosses it can be recognised.

export function noteModes(
  { unconfirmed }: CrossingContext,
  source: Actor,
  channel: Channel,
  changes: readonly ModeChange[],
): void {
  if (changes.length === 0) return;
  const entry = unconfirmed.write(channel.name, source.id);
  for (const change of changes) {
    const item = unconfirmed.itemOf(change);
    const key = unconfirmed.keyOf(item);
    setLast(entry.modes, key, { ...item, barrier: entry.barrier });
    // This line settles the item, unless it sets an argument: an IRCd may merge that with the one that it has.
    if (item.subject !== null || change[1] === null) entry.due?.modes.delete(key);
  }
}

export function noteTopic({ unconfirmed }: CrossingContext, source: Actor, channel: Channel): void {
  const entry = unconfirmed.write(channel.name, source.id);
  if (entry.due && channel.topicTs > entry.topicTs) entry.due.topic = false;
  entry.topic = entry.barrier;
  entry.topicTs = Math.max(entry.topicTs, channel.topicTs);
}

export function noteJoin(context: CrossingContext, source: Actor, edit: ChannelEdit, isNew: boolean): void {
  const { unconfirmed } = context;
  const { channel, joined, applied } = edit;
  const isBurst = isNew || channel.ts !== edit.ts;
  if (!isBurst && joined.length + applied.length === 0) return;
  const entry = unconfirmed.write(channel.name, source.id);
  entry.lastJoin = entry.barrier;
  for (const uid of joined) setLast(entry.joins, uid, entry.barrier);
  if (entry.due) unconfirmed.toResend.add(entry);
  if (isBurst) entry.burst = entry.barrier;
  else if (applied.length > 0) {
    const besidesJoins = applied.filter(([, argument]) => entry.joins.get(argument ?? '') !== entry.barrier);
    noteModes(context, source, channel, besidesJoins);
  }
}

/**
 * A user who left and came back just before our KICK arrives is removed by it, but one who comes back after it is not.
 * No line of ours can put them back, so a barrier goes ahead of the KICK too, to tell the two apart.
 */
export function noteKick(context: CrossingContext, source: Actor, channel: Channel, target: User, text: string): void {
  const { barriers, unconfirmed } = context;
  if (context.dialect().hasMembershipIds) return;
  const leading = target.internal ? 0 : barriers.leading();
  const entry = unconfirmed.write(channel.name, source.id);
  entry.kicks.push({ source: source.id, target: target.uid, text, leading, barrier: entry.barrier });
}
