import type { ChannelRecord } from '../../state/channel.ts';
import type { ChannelEdit } from '../../state/channel-edit.ts';
import type { Join, Member } from '../../state/events.ts';
import type { Actor } from '../../state/views.ts';
import type { CrossingContext } from './context.ts';
import { allModes } from './resend.ts';
import type { EmptiedChannel, Unconfirmed } from './unconfirmed.ts';

// A channel ends here as soon as its last member is gone. If a line of ours is still on its way then, the uplink may
// never see it empty: someone can join before our PART arrives. Its JOIN says nothing of modes, lists or the topic, so
// the channel is put aside until the barrier closes, and such a join brings it back.

export function putAside({ barriers, unconfirmed, state }: CrossingContext, channel: ChannelRecord): void {
  const entry = unconfirmed.hold(channel.name, barriers.latest);
  entry.emptied.push({ channel, barrier: entry.barrier, lastJoin: entry.lastJoin });
  if (state.profile.declared.emptyChannelsKeepTopic && channel.topic)
    Object.assign(unconfirmed.dueFor(entry), { topic: true, ended: channel });
}

/** Whether the uplink may still have this channel, or be about to get it back from a join of ours. */
function mayLiveOn(
  { barriers, state }: CrossingContext,
  emptied: EmptiedChannel,
  ts: number | undefined,
  hasStatus: boolean,
): boolean {
  // Without timestamps, only its creator's status shows that a channel is new.
  if (state.profile.declared.channelTimestamps === false) return !hasStatus;
  return ts === undefined || ts <= emptied.channel.ts || barriers.isOpen(emptied.lastJoin);
}

/** Applies an incoming join, together with what the uplink may have kept of the channels that were put aside. */
export function joinEmptied(context: CrossingContext, entry: Unconfirmed, source: Actor, join: Join): ChannelEdit {
  const { state, changes, barriers, unconfirmed } = context;
  const members = [...join.members];
  const hasStatus = members.some(([status]) => status !== '');
  const kept = entry.emptied
    .splice(0)
    .filter((emptied) => mayLiveOn(context, emptied, join.ts, hasStatus))
    .map(({ channel }) => channel);
  if (entry.due) unconfirmed.toResend.add(entry);
  if (kept.length === 0) return changes.join(source, { ...join, members });

  const live = state.channels.get(join.channel);
  const ts = Math.min(join.ts ?? live?.ts ?? Infinity, ...kept.map((channel) => channel.ts));
  const isNewer = join.ts !== undefined && join.ts > ts;
  const oldest = kept.filter((channel) => channel.ts === ts);
  const edit = changes.join(source, {
    ...join,
    ts,
    members: isNewer ? members.map(([, uid]): Member => ['', uid]) : members,
    modes: [...oldest.flatMap(allModes), ...(isNewer ? [] : (join.modes ?? []))],
  });
  const { channel } = edit;
  channel.mlock ||= oldest.at(-1)?.mlock ?? '';
  const withTopic = (state.profile.declared.olderTsClearsTopic ? oldest : kept).findLast(({ topic }) => topic);
  if (withTopic && !channel.topic) {
    const { topic, topicSetter, topicTs } = withTopic;
    // Plugins that know the channel already must hear of its topic. The others find it there with the join.
    if (live)
      changes.topic(source.kind === 'user' ? source.server : source, channel, topic, {
        setter: topicSetter,
        ts: topicTs,
      });
    else Object.assign(channel, { topic, topicSetter, topicTs });
  }
  entry.topicTs = Math.max(entry.topicTs, withTopic?.topicTs ?? 0);

  // A plain join to the one channel that we knew proves that the uplink kept it. In any other case it is made to agree.
  const isProof = !live && !hasStatus && kept.length === 1 && oldest.length === 1 && !barriers.isOpen(entry.lastJoin);
  if (!isProof) unconfirmed.dueFor(entry).burst = true;
  return edit;
}
