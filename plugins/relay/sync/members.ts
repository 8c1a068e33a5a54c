import type { Member, User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { isKeptOut } from '../policy/ignores.ts';
import type { LiveEnd } from '../state/shared.ts';
import type { Clone } from '../state/site.ts';
import { statusNamed } from '../translate/statuses.ts';
import { dismissIfIdle, ensureClone } from './clones.ts';
import { markWritten } from './crossings.ts';
import { wantedSettings } from './modes.ts';
import { subserverFor } from './subservers.ts';

/** Whether `end` has a channel that is as old as the agreed one, so that a join changes nothing else. */
export function isInStep(end: LiveEnd): boolean {
  return end.isMerged && (end.merged?.ts ?? 0) <= (end.shared.agreed.ts ?? Infinity);
}

/** Joins our clients. A channel that is missing, or newer than the agreed one, takes the agreed age and settings. */
export function burst(relay: Relay, end: LiveEnd, sid: string, members: readonly Member[]): void {
  const { site, shared } = end;
  const { agreed } = shared;
  const [isNew, inStep] = [!end.channel, isInStep(end)];
  const modes = inStep ? [] : wantedSettings(end);
  const ts = inStep ? undefined : agreed.ts;
  relay.attempt(site, `join ${end.name}`, () => site.irc.proto.sjoin(sid, end.name, members, { ts, modes }));
  for (const [mode] of modes) markWritten(relay, end, mode.slice(1));
  if (isNew) agreed.ts ??= end.channel?.ts;
  end.markMerged();
}

/** Shows members of `from` on `to`, with their statuses and in one burst. Returns those who were missing. */
export function showMembers(relay: Relay, from: LiveEnd, users: Iterable<User>, to: LiveEnd): Clone[] {
  const { site, channel, shared } = to;
  const { channelModes } = site.irc;
  const joined: Clone[] = [];
  const members: Member[] = [];
  for (const user of users) {
    const clone = isKeptOut(relay, from, user, to) ? undefined : ensureClone(relay, site, from.site, user);
    if (!clone || channel?.members.has(clone.user.uid)) continue;
    const statuses = shared.agreed.statusesOf(user).filter((status) => statusNamed(site.irc, status));
    for (const status of statuses) markWritten(relay, to, `${clone.user.uid} ${status}`);
    members.push([statuses.map((status) => channelModes.get(status)?.letter).join(''), clone.user.uid]);
    joined.push(clone);
  }
  if (members.length > 0) burst(relay, to, subserverFor(relay, site, from.site), members);
  return joined;
}

/** A clone has left `end`. It quits if that was its last channel. */
export function cloneLeft(relay: Relay, end: LiveEnd, clone: Clone): void {
  // Should it come back, a status that was meant for this stay may arrive during the next.
  if (clone.user.channels.size > 0) markWritten(relay, end, clone.user.uid);
  dismissIfIdle(relay, end.site, clone);
}

export function partClone(relay: Relay, end: LiveEnd, clone: Clone | undefined, reason: string): void {
  const { site } = end;
  if (!clone || !end.channel?.members.has(clone.user.uid)) return;
  relay.attempt(site, `part ${end.name}`, () => site.irc.proto.part(clone.user.uid, end.name, reason));
  cloneLeft(relay, end, clone);
}

export function clonesIn({ site, channel }: LiveEnd): Clone[] {
  return [...(channel?.members.keys() ?? [])].flatMap((uid) => site.cloneWithUid(uid) ?? []);
}

/** Parts the clones that do not belong in `end`, and returns them. */
export function partStrays(relay: Relay, end: LiveEnd): Clone[] {
  return clonesIn(end).filter((clone) => {
    const from = end.shared.endOn(clone.home.name);
    const isMember = from?.isLive() && from.site === clone.home && from.channel?.members.has(clone.real.uid);
    if (isMember && !isKeptOut(relay, from, clone.real, end)) return false;
    partClone(relay, end, clone, isMember ? 'Ignored' : 'Channel delinked');
    return true;
  });
}
