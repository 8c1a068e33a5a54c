import type { Channel, User } from 'trestle-irc';
import { isService } from '../policy/trust.ts';
import { Agreed, type Change, type Topic } from '../state/agreed.ts';
import type { End, LiveEnd, Shared } from '../state/shared.ts';
import { sameOn, spellEntry } from '../translate/lists.ts';
import { isSharedValue, localArgument, SETTING_NAMES, settingMode } from '../translate/settings.ts';
import { STATUSES, type Status, statusNamed } from '../translate/statuses.ts';
import { readChannel } from './reading.ts';

/** Late in 1993, before any IRCd kept timestamps. */
const EARLIEST_TS = 750_000_000;
const LEEWAY_SECONDS = 24 * 60 * 60;

/** A channel's timestamp, unless it is zero or absurd. `now` is in milliseconds. */
export const ageOf = ({ ts }: Channel, now: number): number | undefined =>
  ts >= EARLIEST_TS && ts <= now / 1000 + LEEWAY_SECONDS ? ts : undefined;

/** Whether `copy` is what a network with shorter limits, or fewer characters, made of `text`. */
function isCopyOf(copy: string, text: string): boolean {
  const [kept, all] = [[...copy.replace(/\.\.\.$/, '')], [...text]];
  const whole = copy.endsWith('...') ? kept.length <= all.length : kept.length === all.length;
  return whole && kept.every((char, i) => char === all[i] || (char === '?' && (all[i] ?? '') > '~'));
}

/** Lower wins: home's burst, then what Relay saw being set, then the leaves' bursts in their order. */
const precedence = (from: End | undefined) =>
  from ? from.shared.ends.indexOf(from) + (from.trusted ? 0 : from.shared.ends.length) : 0.5;

const isDoubtful = (from: End | undefined) => from !== undefined && !from.trusted;

function homeCanShow({ home }: Shared, change: Change): boolean {
  if (!home.isLive()) return true;
  if (change.kind === 'entry') return spellEntry(home.site.irc, change.entry) !== undefined;
  return change.kind === 'setting' && settingMode(home.site.irc, change.name) !== undefined;
}

/** On a claimed channel home has the last word on all that it can show, whichever network came up first. */
function dropDoubtful(shared: Shared): void {
  const { agreed } = shared;
  for (const [name, { argument, from }] of agreed.settings)
    if (isDoubtful(from) && homeCanShow(shared, { kind: 'setting', name, argument, adding: true }))
      agreed.settings.delete(name);
  for (const [key, listed] of agreed.entries) {
    const kept = listed.filter(
      ({ entry, from }) => !isDoubtful(from) || !homeCanShow(shared, { kind: 'entry', key, entry, adding: true }),
    );
    agreed.setEntries(key, kept);
  }
}

function mergeModes(end: LiveEnd, changes: readonly Change[]): void {
  const { shared } = end;
  const { agreed } = shared;
  const lifted = shared.record.links.find(({ network }) => network === end.network)?.lifted;
  if (end.isHome) {
    dropDoubtful(shared);
    agreed.hasHome = true;
  }
  for (const change of changes) {
    if (!end.trusted && agreed.hasHome && homeCanShow(shared, change)) continue;
    if (change.kind === 'entry') {
      const listed = agreed.entries.get(change.key) ?? [];
      const same = listed.find(({ entry }) => sameOn(end.site.irc, entry, change.entry));
      if (same && !isDoubtful(same.from)) continue;
      agreed.setEntries(change.key, [...listed.filter((other) => other !== same), { entry: change.entry, from: end }]);
    } else if (change.kind === 'setting' && !end.delta(change.name) && !lifted?.includes(change.name)) {
      const held = agreed.settings.get(change.name);
      if (held && precedence(held.from) < precedence(end)) continue;
      const wasFitted = held && localArgument(end.site.irc, change.name, held.argument) === change.argument;
      const argument = wasFitted ? held.argument : change.argument;
      agreed.settings.set(change.name, { argument, from: end });
    }
  }
}

function outranks(theirs: Topic, held: Topic | undefined): boolean {
  if (!held) return true;
  if (theirs.text === held.text) return isDoubtful(held.from);
  if (isCopyOf(theirs.text, held.text)) return false;
  if (isCopyOf(held.text, theirs.text)) return true;
  if (isDoubtful(theirs.from) !== isDoubtful(held.from)) return isDoubtful(held.from);
  return theirs.ts === held.ts ? precedence(theirs.from) < precedence(held.from) : theirs.ts > held.ts;
}

/** What a member has here. After a reload their clones still hold what this network lacks, and what home accepted. */
function statusesOf(end: LiveEnd, user: User): Status[] {
  const { irc } = end.site;
  const { home } = end.shared;
  const witnesses = end.shared.mirrors().flatMap((other) => {
    const uid = other.site.cloneOf(user)?.user.uid;
    const { channel } = other;
    return uid && channel?.members.has(uid) ? [{ other, has: (status: Status) => channel.hasStatus(uid, status) }] : [];
  });
  const atHome = end.trusted ? undefined : witnesses.find(({ other }) => other === home);
  return STATUSES.filter((status) => {
    if (atHome && statusNamed(atHome.other.site.irc, status)) return atHome.has(status);
    if (!statusNamed(irc, status)) return witnesses.some(({ has }) => has(status));
    return end.channel?.hasStatus(user.uid, status) && (end.trusted || !isService(irc, user));
  });
}

/** Makes the settings that home's services have locked what they are on home. */
export function holdLock(shared: Shared): void {
  const { channel } = shared.home;
  for (const name of channel?.mlock ? SETTING_NAMES.filter((mode) => shared.isLocked(mode)) : []) {
    const argument = channel?.modeArgument(name) ?? null;
    if (channel?.hasMode(name) && isSharedValue(name, argument)) shared.agreed.settings.set(name, { argument });
    else shared.agreed.settings.delete(name);
  }
}

/**
 * Takes a channel into the agreed state as an IRCd would after a netsplit: the older side keeps its modes and statuses,
 * and equal ones merge. `witnessed` is for a channel that was made, or made older, while Relay watched: on a claimed
 * channel, a leaf gains no power by that.
 */
export function merge(end: LiveEnd, channel: Channel, now: number, witnessed: boolean): void {
  const { shared, site } = end;
  const wasHere = end.merged?.channel === channel;
  if (!wasHere && !shared.mirrors().some((other) => other.isMerged)) shared.agreed = new Agreed();
  const isFirst = shared.agreed.ts === undefined;
  end.markMerged();
  end.spellings.clear();
  const members = end.realMembers();
  for (const user of members) site.visitors.set(user.uid, user);
  if (!site.hostsClones) {
    // A bot sees no timestamp, and the channel's modes stay its own.
    if (site.config.clientbot_modesync !== 'none')
      for (const user of members) shared.agreed.setStatuses(user, statusesOf(end, user));
    return;
  }

  const ts = ageOf(channel, now) ?? shared.agreed.ts;
  const held = shared.agreed.ts ?? ts;
  if (ts !== undefined && held !== undefined && ts > held) {
    if (!wasHere) shared.agreed.forgetUsers((user) => site.has(user));
    return;
  }
  const suspect = witnessed && !end.trusted;
  if (ts !== held && !suspect) shared.agreed = new Agreed();
  const { agreed } = shared;
  agreed.ts = ts;
  if (suspect && !isFirst) return;

  mergeModes(end, readChannel(end, channel));
  const topic = { text: channel.topic, setter: channel.topicSetter, ts: channel.topicTs, from: end };
  if (topic.text && outranks(topic, agreed.topic)) agreed.topic = topic;
  if (!suspect) for (const user of members) agreed.setStatuses(user, statusesOf(end, user));
}
