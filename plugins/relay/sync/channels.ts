import type { ModeChange, User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { hasIgnores, isKeptOut } from '../policy/ignores.ts';
import type { LiveEnd, Shared } from '../state/shared.ts';
import type { Clone } from '../state/site.ts';
import { burst, isInStep, partClone, partStrays, showMembers } from './members.ts';
import { holdLock, merge } from './merge.ts';
import { allItems, showItems } from './modes.ts';
import { showTopic } from './topics.ts';

/** What had to be changed on one end. */
export interface Repairs {
  readonly end: LiveEnd;
  readonly joined: readonly Clone[];
  readonly parted: readonly Clone[];
  readonly modes: readonly ModeChange[];
  readonly topic: boolean;
}

function syncEnd(relay: Relay, end: LiveEnd): Repairs {
  const { irc } = end.site;
  const others = end.shared.liveEnds().filter((other) => other !== end);
  const joined = others.flatMap((from) => showMembers(relay, from, from.realMembers(), end));
  if (end.channel && !isInStep(end)) {
    // Only a join can make a channel older, so one of our clients that is there already makes it.
    const carrier = [...end.channel.members.keys()].find((uid) => irc.users.get(uid)?.internal);
    if (carrier) burst(relay, end, irc.sid, [['', carrier]]);
  }
  const parted = partStrays(relay, end);
  const { channel } = end;
  const modes = channel ? showItems(relay, end, allItems(end, channel), () => irc.sid) : [];
  return { end, joined, parted, modes, topic: showTopic(relay, end, () => irc.sid) };
}

/** Stores what must be known while a network is down: whether the channel is secret, and which leaves are up to date. */
export function remember(relay: Relay, shared: Shared): void {
  const { record, agreed } = shared;
  const seen = shared.mirrors().filter(({ isMerged }) => isMerged);
  const [first] = seen;
  if (!first) return;
  const hides = agreed.settings.has('secret') || agreed.settings.has('private');
  // Leaves alone cannot tell that home has stopped being secret.
  const secret = hides || (!first.isHome && (record.secret ?? true));
  const isCurrent = (network: string) => seen.some((end) => end.network === network);
  if (secret === record.secret && !record.links.some(({ lifted, network }) => lifted && isCurrent(network))) return;
  const links = record.links.map((link) => (isCurrent(link.network) ? { ...link, lifted: undefined } : link));
  relay.attempt(first.site, `save ${shared.home.label}`, () => relay.table.update(shared, { secret, links }));
}

/**
 * Works out what each network should show of a shared channel, and sends the difference. Linking, reconnecting,
 * reloading and repairing are all this. `witnessed` is an end whose channel was just made, or made older.
 */
export function syncShared(relay: Relay, shared: Shared, witnessed?: LiveEnd): Repairs[] {
  for (const end of shared.liveEnds()) {
    const { channel } = end;
    if (channel && !end.isMerged) merge(end, channel, relay.plugin.now(), end === witnessed);
  }
  holdLock(shared);
  const repairs = shared.mirrors().map((end) => syncEnd(relay, end));
  remember(relay, shared);
  return repairs;
}

/** The cheap case of `syncShared`: these members of `from` are to be shown on `targets`. */
export function syncMembers(
  relay: Relay,
  from: LiveEnd,
  users: readonly User[],
  targets = from.shared.mirrors(),
): void {
  const { channel } = from;
  const present = users.filter(({ uid }) => channel?.members.has(uid));
  for (const to of targets) {
    if (to === from) continue;
    if (isInStep(to)) showMembers(relay, from, present, to);
    else if (present.some((user) => !isKeptOut(relay, from, user, to))) syncShared(relay, from.shared);
  }
}

/** A member has changed in a way that an ignore may start or stop to match. */
export function recheckIgnores(relay: Relay, from: LiveEnd, user: User): void {
  if (!hasIgnores(relay, from)) return;
  for (const to of from.shared.mirrors())
    if (to !== from && isKeptOut(relay, from, user, to)) partClone(relay, to, to.site.cloneOf(user), 'Ignored');
  syncMembers(relay, from, [user]);
}
