import type { Actor, Channel, Link, Member, ModeChange } from 'trestle-irc/protocol';

/** A join with an older timestamp also lifts the mode lock. */
export function unlockIfOlder(link: Link, source: Actor, name: string, ts: number): void {
  const channel = link.channels.get(name);
  if (channel?.mlock && ts > 0 && ts < channel.ts) link.events.mlock(source, channel, '');
}

/** For lines whose older timestamp replaces the channel's, and costs it nothing. */
export function backdate(link: Link, source: Actor, channel: Channel | undefined, ts: number): void {
  if (!channel || ts === 0 || ts >= channel.ts) return;
  const members = Array.from(channel.members, ([uid, status]): Member => [status, uid]);
  const modes = Array.from(channel.modes, ([letter, argument]): ModeChange => [`+${letter}`, argument]);
  link.events.join(source, { channel: channel.name, ts, members, modes, keepLists: true });
}
