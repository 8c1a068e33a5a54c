import type { Actor, Channel, Link, Member, ModeChange } from 'trestle-irc/protocol';

/** Whether a line that carries `ts` as its channel's timestamp is obeyed. One about a newer channel is not. */
export const acceptsTimestamp = (channel: Channel, ts: number): boolean => ts <= channel.ts;

/** Sets a channel's mode lock, unless the line is about a newer channel. */
export function applyModeLock(link: Link, source: Actor, name: string, ts: string, letters: string): void {
  const channel = link.channel(name);
  if (acceptsTimestamp(channel, link.timestamp(ts))) link.events.mlock(source, channel, letters);
}

/** A join with an older timestamp also lifts the mode lock. */
export function clearModeLockIfOlder(link: Link, source: Actor, name: string, ts: number): void {
  const channel = link.channels.get(name);
  if (channel?.mlock && ts > 0 && ts < channel.ts) link.events.mlock(source, channel, '');
}

/** Gives a channel an older timestamp, but keeps the modes, statuses and lists that it would normally lose. */
export function lowerTimestamp(link: Link, source: Actor, channel: Channel | undefined, ts: number): void {
  if (!channel || ts === 0 || ts >= channel.ts) return;
  const members = Array.from(channel.members, ([uid, status]): Member => [status, uid]);
  const modes = Array.from(channel.modes, ([letter, argument]): ModeChange => [`+${letter}`, argument]);
  link.events.join(source, { channel: channel.name, ts, members, modes, keepLists: true });
}
