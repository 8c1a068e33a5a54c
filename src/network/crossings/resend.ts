import type { ChannelRecord } from '../../state/channel.ts';
import type { ModeChange } from '../../state/modes.ts';
import type { User } from '../../state/views.ts';
import { isWord } from '../../wire/line.ts';
import type { CrossingContext } from './context.ts';
import { noteKick, noteModes, noteTopic } from './sent.ts';
import type { Due, ModeItem, Unconfirmed, UnconfirmedKick } from './unconfirmed.ts';

// After a crossing, each side has applied the other's line last. Our state is taken as the result, and the uplink is
// told it again. That changes nothing there if the lines did not cross after all.

const settingsOf = (channel: ChannelRecord) =>
  [...channel.modes].flatMap(([letter, argument]): ModeChange[] =>
    channel.network.profile.channelModes.get(letter) ? [[`+${letter}`, argument]] : [],
  );

const listsOf = (channel: ChannelRecord) =>
  [...(channel.lists ?? [])].flatMap(([letter, masks]) =>
    Array.from(masks.values(), (mask): ModeChange => [`+${letter}`, mask]),
  );

/** The changes that set a channel's modes and lists. */
export const allModes = (channel: ChannelRecord): ModeChange[] => [...settingsOf(channel), ...listsOf(channel)];

/**
 * The change that gives an item the value that it has now. There is none for the status of someone who has left, or for
 * what we could not send.
 */
export function currentChange(
  { state }: CrossingContext,
  channel: ChannelRecord,
  { letter, subject }: ModeItem,
): ModeChange | undefined {
  const kind = state.profile.channelModes.get(letter)?.kind;
  if (!kind || (subject !== null && !isWord(subject))) return undefined;
  const signed = (isSet: boolean) => (isSet ? '+' : '-') + letter;
  if (subject === null) {
    const argument = channel.modes.get(letter);
    return [signed(argument !== undefined), argument ?? (kind === 'param' ? '*' : null)];
  }
  if (kind === 'list') {
    const stored = channel.entries(letter)?.get(state.profile.fold(subject));
    return [signed(stored !== undefined), stored ?? subject];
  }
  return channel.members.has(subject) ? [signed(channel.hasStatus(subject, letter)), subject] : undefined;
}

/** Setting a mode may have unset another on the uplink, as +s does +p. So modes that exclude each other go together. */
function withExcluded({ state, unconfirmed }: CrossingContext, items: Iterable<ModeItem>): ModeItem[] {
  const { channelModes } = state.profile;
  const all = new Map<string, ModeItem>();
  for (const item of items) {
    const others = channelModes.exclusiveGroup(item.letter).flatMap((name) => channelModes.get(name)?.letter ?? []);
    for (const one of [item, ...others.map((letter) => ({ letter, subject: null }))])
      all.set(unconfirmed.keyOf(one), one);
  }
  return [...all.values()];
}

/** The changes for the items that are due. Removing a mask may remove narrower ones too, so those are set again. */
function dueChanges(context: CrossingContext, channel: ChannelRecord, due: Due): ModeChange[] {
  const { fold, declared } = context.state.profile;
  const changes = withExcluded(context, due.modes.values()).flatMap((item) => {
    const change = currentChange(context, channel, item);
    return change ? [change] : [];
  });
  if (!declared.coversMask) return changes;
  const isRemoved = ([added, mask]: ModeChange) =>
    changes.some(
      ([mode, wide]) => mode === `-${added.slice(1)}` && declared.coversMask?.(fold(wide ?? ''), fold(mask ?? '')),
    );
  return [...changes, ...listsOf(channel).filter(isRemoved)];
}

function sendModes(context: CrossingContext, channel: ChannelRecord, changes: readonly ModeChange[]): void {
  if (changes.length === 0) return;
  noteModes(context, context.state.me, channel, changes);
  context.dialect().outgoing.channelMode?.(context.state.me, channel, changes, channel);
}

function sendTopic(context: CrossingContext, entry: Unconfirmed, channel: ChannelRecord): void {
  const { me } = context.state;
  // IRCds keep the newer of two topics. A setter's whole mask might leave no room for a long one.
  channel.topicTs = Math.max(context.now(), channel.topicTs + 1, entry.topicTs + 1);
  channel.topicSetter = /^[^\s:!]+/.exec(channel.topicSetter)?.[0] ?? me.name;
  noteTopic(context, me, channel);
  context.dialect().outgoing.topicBurst?.(me, channel);
}

/** Sends the whole channel, and returns whether it could. */
function sendBurst(context: CrossingContext, entry: Unconfirmed, channel: ChannelRecord): boolean {
  const { state, barriers, unconfirmed } = context;
  // One at a time, or a large channel would be sent again for each member that leaves during a backlog.
  if (barriers.isOpen(entry.burst)) return false;
  const memberships = [...channel.memberships()];
  const statuses = memberships.flatMap(({ user, status }) =>
    Array.from(status, (letter): ModeChange => [`+${letter}`, user.uid]),
  );
  if (state.profile.declared.channelTimestamps === false) {
    // There is no timestamp to settle, and such an IRCd may take a second join of a member for a fault.
    sendModes(context, channel, [...allModes(channel), ...statuses]);
  } else {
    const members = memberships.flatMap(({ user }): [string, User][] => (user.internal ? [['', user]] : []));
    if (members.length === 0) return false;
    const burst = { members, modes: settingsOf(channel), lists: listsOf(channel), known: false, resent: true };
    context.dialect().outgoing.sjoin?.(state.me, channel, burst);
    sendModes(context, channel, statuses);
  }
  entry.burst = entry.lastJoin = unconfirmed.write(channel.name, state.me.sid).barrier;
  return true;
}

function sendKick(
  context: CrossingContext,
  entry: Unconfirmed,
  channel: ChannelRecord,
  due: Due,
  kick: UnconfirmedKick,
): void {
  const { state, changes, unconfirmed } = context;
  const target = state.users.get(kick.target);
  if (!target) return;
  const isMember = channel.members.has(target.uid);
  if (target.internal && isMember) {
    // It has joined again, and the uplink may have left it the statuses of its last stay.
    for (const { letter } of state.profile.channelModes.statuses) {
      const item = { letter, subject: target.uid };
      due.modes.set(unconfirmed.keyOf(item), item);
    }
    return;
  }
  noteKick(context, state.me, channel, target, kick.text);
  // If the first KICK was lost, its target has kept the channel open on the uplink until this one.
  for (const emptied of entry.emptied) emptied.barrier = entry.barrier;
  if (isMember) changes.kick(state.me, channel, target, kick.text);
  context.dialect().outgoing.kick?.(state.me, channel, target, kick.text);
}

/** Sends what is due in one channel. A burst that cannot be sent yet stays due. */
export function resend(context: CrossingContext, entry: Unconfirmed): void {
  const { state } = context;
  const { due } = entry;
  if (!due) return;
  entry.due = undefined;
  for (const kick of due.kicks) {
    const channel = state.channels.get(entry.name) ?? entry.emptied.at(-1)?.channel;
    if (channel) sendKick(context, entry, channel, due, kick);
  }
  const channel = state.channels.get(entry.name);
  if (!channel) {
    // A join may yet bring the channel back, and the uplink's copy of it is then as much in doubt as it is now.
    if (entry.emptied.length > 0) entry.due = { ...due, kicks: [] };
    else if (due.ended) {
      due.ended.topic = '';
      sendTopic(context, entry, due.ended);
    }
    return;
  }
  const sentBurst = due.burst && sendBurst(context, entry, channel);
  sendModes(context, channel, dueChanges(context, channel, due));
  if (due.topic || (sentBurst && channel.topic)) sendTopic(context, entry, channel);
  if (due.burst && !sentBurst) entry.due = { burst: true, topic: false, modes: new Map(), kicks: [] };
}
