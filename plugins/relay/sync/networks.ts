import type { Irc, ModeChange } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { narrate, narrateArrivals } from '../narration.ts';
import type { ChannelRecord } from '../state/records.ts';
import type { End, LiveEnd, Shared } from '../state/shared.ts';
import { Site } from '../state/site.ts';
import { syncShared } from './channels.ts';
import { adopt, dismissIfIdle, repair } from './clones.ts';
import { clonesIn, partClone } from './members.ts';
import { wantedSettings } from './modes.ts';
import { pruneSubservers, withdraw } from './subservers.ts';

/** Connects the ends of a relay to the networks that are linked, and brings them in line. */
export function openShared(relay: Relay, shared: Shared, isAdopted = false): void {
  const opened = shared.ends.filter((end) => {
    const site = relay.siteOf(end.network);
    if (!site || end.site === site) return false;
    const holder = relay.table.endAt(site.irc, end.name);
    if (holder === end) end.site = site;
    else
      relay.plugin.log.warn(
        `${end.label} is part of ${holder?.shared.home.label}, so it stays out of ${shared.home.label}`,
      );
    return holder === end;
  });
  syncShared(relay, shared);
  for (const end of opened) {
    if (!end.isLive()) continue;
    if (!isAdopted) narrateArrivals(relay, end, end.realMembers());
    relay.bot.addPersistentChannel(end.site.irc, end.name);
  }
}

function closeEnd(end: End): void {
  const { site, shared } = end;
  const others = shared.liveEnds().filter((other) => other !== end);
  if (site) shared.agreed.forgetUsers((user) => !others.some((other) => other.site.has(user)));
  end.site = end.merged = undefined;
  end.spellings.clear();
  end.written.clear();
}

/** Starts to relay with networks that have linked, or that were linked when the plugin loaded. */
export function openSites(relay: Relay, networks: readonly Irc[], isAdopted = false): void {
  const fresh = networks.filter((irc) => irc.connected && !relay.siteOf(irc.name));
  for (const { name } of fresh) closeSite(relay, name);
  const sites = fresh.map((irc) => new Site(irc, relay.plugin));
  for (const site of sites) relay.sites.set(site.name, site);
  for (const site of isAdopted ? sites : []) adopt(relay, site);
  for (const shared of relay.table.all())
    if (sites.some(({ name }) => shared.endOn(name))) openShared(relay, shared, isAdopted);
  for (const site of sites) repairClones(relay, site);
}

/** Takes a network that has dropped off the others. */
export function closeSite(relay: Relay, network: string): void {
  const lost = relay.sites.get(network);
  if (!lost) return;
  relay.sites.delete(network);
  for (const end of relay.table.endsOn(network)) {
    const users = [...(end.merged?.channel.members.keys() ?? [])].flatMap((uid) => lost.visitors.get(uid) ?? []);
    if (users[0] && end.site) narrate(relay, end as LiveEnd, 'SQUIT', users[0].server, { users });
    closeEnd(end);
  }
  for (const site of relay.liveSites()) withdraw(relay, site, network, 'Relay network lost connection');
}

/** Brings every clone on `site` in line with its user. Returns the nicks of those that differed. */
export function repairClones(relay: Relay, site: Site, clones = site.clones()): string[] {
  return clones.flatMap((clone) => {
    dismissIfIdle(relay, site, clone);
    return site.has(clone.user) && repair(relay, site, clone) ? clone.nick : [];
  });
}

/** Leaves a channel as its own network would have it: without the mode delta, the clones and the bot. */
function release(relay: Relay, end: LiveEnd): void {
  const { site, shared } = end;
  const held = site.hostsClones && end.channel ? wantedSettings(end).filter(([mode]) => end.delta(mode.slice(1))) : [];
  const lifts = held.flatMap(([mode]): ModeChange[] => {
    const agreed = shared.agreed.settings.get(mode.slice(1));
    return [agreed ? [mode, agreed.argument] : [`-${mode.slice(1)}`, null]];
  });
  if (lifts.length > 0)
    relay.attempt(site, `lift the mode delta of ${end.name}`, () => site.irc.proto.mode(site.irc.sid, end.name, lifts));
  for (const clone of clonesIn(end)) partClone(relay, end, clone, 'Channel delinked');
}

/** Saves changes to the links of relays, `undefined` being the end of one, and then makes the networks follow. */
export function relink(relay: Relay, changes: ReadonlyMap<Shared, Partial<ChannelRecord> | undefined>): void {
  const before = [...changes.keys()].flatMap(({ ends }) => ends);
  relay.table.updateAll(changes);
  const removed = before.filter((end) => !end.shared.ends.includes(end));
  for (const end of removed) {
    if (end.isLive()) release(relay, end);
    closeEnd(end);
    const irc = relay.plugin.trestle.networks.get(end.network);
    if (irc && !relay.table.endAt(irc, end.name)) relay.bot.removePersistentChannel(irc, end.name);
  }
  for (const [shared, change] of changes) if (change) openShared(relay, shared);
  if (removed.length > 0) for (const site of relay.liveSites()) pruneSubservers(relay, site);
}
