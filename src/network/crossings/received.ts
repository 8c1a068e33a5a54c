import type { ChannelRecord } from '../../state/channel.ts';
import type { ChannelEdit } from '../../state/channel-edit.ts';
import type { ModeChange } from '../../state/modes.ts';
import type { Channel, User } from '../../state/views.ts';
import type { CrossingContext } from './context.ts';
import { allModes, currentChange } from './resend.ts';
import type { Unconfirmed } from './unconfirmed.ts';

// These look at an incoming change once it is applied, and mark what it may have crossed as due to be sent again.

function checkMode({ barriers, unconfirmed }: CrossingContext, entry: Unconfirmed, change: ModeChange): void {
  const item = unconfirmed.itemOf(change);
  const key = unconfirmed.keyOf(item);
  if (barriers.isOpen(entry.burst) || entry.modes.has(key) || entry.joins.has(item.subject ?? ''))
    unconfirmed.dueFor(entry).modes.set(key, item);
}

/** `given` is what the line asked for. What lost here, to a timestamp or in a merge, may have won on the uplink. */
export function checkModes(
  context: CrossingContext,
  entry: Unconfirmed,
  { channel, applied }: ChannelEdit,
  given: readonly ModeChange[],
): void {
  for (const change of applied) checkMode(context, entry, change);
  for (const change of given) {
    const item = context.unconfirmed.itemOf(change);
    const current = currentChange(context, channel, item);
    const isSetting = item.subject === null && change[0].startsWith('+');
    if (current && (current[0] !== change[0] || (isSetting && current[1] !== change[1])))
      checkMode(context, entry, change);
  }
}

export function checkTopic(context: CrossingContext, entry: Unconfirmed, channel: ChannelRecord, before: string): void {
  const { barriers, unconfirmed } = context;
  if (!barriers.isOpen(entry.topic) && !barriers.isOpen(entry.burst)) return;
  if (channel.topic !== before) unconfirmed.dueFor(entry).topic = true;
  channel.topicTs = Math.max(channel.topicTs, entry.topicTs);
}

/** Marks all the unconfirmed modes and the topic as due. */
export function resendChanges({ barriers, unconfirmed }: CrossingContext, entry: Unconfirmed): void {
  const due = unconfirmed.dueFor(entry);
  for (const [key, item] of entry.modes) due.modes.set(key, item);
  due.topic ||= barriers.isOpen(entry.topic);
}

export function checkJoin(context: CrossingContext, entry: Unconfirmed, edit: ChannelEdit, isNew: boolean): void {
  const { state, unconfirmed } = context;
  if (isNew) resendChanges(context, entry);
  checkModes(context, entry, edit, []);
  if (entry.modes.size + entry.kicks.length === 0) return;
  for (const uid of edit.joined) {
    // A status or a KICK that was meant for the user's last stay may arrive during this one.
    for (const { letter } of state.profile.channelModes.statuses) {
      const key = unconfirmed.keyOf({ letter, subject: uid });
      if (entry.modes.has(key)) unconfirmed.dueFor(entry).modes.set(key, { letter, subject: uid });
    }
    const kick = entry.kicks.find(({ target, leading }) => target === uid && leading === 0);
    if (kick) unconfirmed.dueFor(entry).kicks.push(kick);
  }
}

/** Our JOIN may arrive after a KICK that was meant for the client's last stay, so a PART follows it. */
export function checkKick(context: CrossingContext, entry: Unconfirmed, channel: Channel, target: User): void {
  if (!entry.joins.has(target.uid)) return;
  context.dialect().outgoing.part?.(target, channel, '');
  context.unconfirmed.write(channel.name, context.state.me.sid);
}

/** If only unconfirmed members are left, the uplink may have ended the channel before they arrived. */
export function checkMembersLeft({ unconfirmed }: CrossingContext, entry: Unconfirmed, channel: Channel): void {
  if (entry.due?.burst || channel.members.size === 0 || channel.members.size > entry.joins.size) return;
  for (const uid of channel.members.keys()) if (!entry.joins.has(uid)) return;
  unconfirmed.dueFor(entry).burst = true;
}

/** An uplink drops the lines of a client or server that it has just removed. */
export function checkLostSender(context: CrossingContext, entry: Unconfirmed, isLost: (id: string) => boolean): void {
  // A member that never arrived has not kept the channel open for those who followed it.
  if ([...entry.joins.keys()].some(isLost)) {
    const channel = context.state.channels.get(entry.name);
    if (channel) checkMembersLeft(context, entry, channel);
    else context.unconfirmed.dueFor(entry).burst = true;
  }
  if (![...entry.senders.keys()].some(isLost)) return;
  resendChanges(context, entry);
  const due = context.unconfirmed.dueFor(entry);
  due.burst ||= context.barriers.isOpen(entry.burst);
  const lost = entry.kicks.filter(({ source }) => isLost(source));
  due.kicks.push(...lost);
  // A channel that such a KICK emptied is still there on the uplink, and has merged with any that we have made since.
  for (const { channel } of lost.length > 0 ? entry.emptied : []) {
    for (const item of allModes(channel).map((change) => context.unconfirmed.itemOf(change)))
      due.modes.set(context.unconfirmed.keyOf(item), item);
    due.topic ||= channel.topic !== '';
    entry.topicTs = Math.max(entry.topicTs, channel.topicTs);
  }
  entry.kicks = entry.kicks.filter(({ source }) => !isLost(source));
}

/** Call this when a barrier has closed. A kicked user who is a member as the KICK arrives came back too early. */
export function applyLateKicks({ state, changes, barriers }: CrossingContext, entry: Unconfirmed): void {
  for (const kick of entry.kicks) {
    if (kick.leading === 0 || barriers.isOpen(kick.leading)) continue;
    kick.leading = 0;
    const [channel, target] = [state.channels.get(entry.name), state.users.get(kick.target)];
    const source = state.users.get(kick.source) ?? state.servers.get(kick.source) ?? state.me;
    if (channel && target) changes.kick(source, channel, target, kick.text);
  }
}
