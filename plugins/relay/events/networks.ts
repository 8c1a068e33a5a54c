import { fillTemplate, type HookArgs, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { narrate } from '../narration.ts';
import type { LiveEnd } from '../state/shared.ts';
import type { Site } from '../state/site.ts';
import { syncShared } from '../sync/channels.ts';

import { closeSite, openSites, repairClones } from '../sync/networks.ts';
import { withdraw } from '../sync/subservers.ts';
import { removeEverywhere } from './departures.ts';

const LONGEST_WAIT_SECONDS = 300;
const SPLIT_MEMORY_MS = 60 * 60 * 1000;

/** Waits twice as long each time. The first wait lets a jupe take the name before we introduce it again. */
function returnLater(relay: Relay, site: Site, network: string): void {
  const { plugin } = relay;
  const key = `server ${network}`;
  const round = site.fights.get(key, plugin.now()) ?? 0;
  site.fights.set(key, round + 1, plugin.now(), 2 * LONGEST_WAIT_SECONDS * 1000);
  const seconds = Math.min(2 ** round, LONGEST_WAIT_SECONDS);
  plugin.log.warn({ network: site.name }, `The subserver for ${network} was split off; it returns in ${seconds} s`);
  site.heldBack.add(network);
  withdraw(relay, site, network, 'Split off');
  plugin.after(seconds, () => {
    site.heldBack.delete(network);
    for (const { shared } of relay.table.endsOn(site.name)) if (shared.endOn(network)) syncShared(relay, shared);
  });
}

function netsplit(relay: Relay, site: Site, { serverdata, name, users: uids }: HookArgs<'SQUIT'>): void {
  const text = site.config.show_netsplits ? `${serverdata.uplink?.name} ${name}` : '*.net *.split';
  const losses = new Map<LiveEnd, User[]>();
  for (const user of uids.flatMap((uid) => site.visitors.get(uid) ?? [])) {
    for (const end of relay.endsOf(site, user)) {
      const statuses = end.shared.agreed.statusesOf(user);
      if (statuses.length > 0) end.splitStatuses.set(user.uid, statuses, relay.plugin.now(), SPLIT_MEMORY_MS);
      losses
        .set(end, losses.get(end) ?? [])
        .get(end)
        ?.push(user);
    }
    removeEverywhere(relay, site, user, text);
  }
  for (const [end, users] of losses) narrate(relay, end, 'SQUIT', serverdata, { users });
}

function announceDrop(relay: Relay, network: string): void {
  for (const home of relay.table.endsOn(network).filter(({ isHome }) => isHome)) {
    for (const { site, name, channel } of home.shared.liveEnds()) {
      const values = {
        homenetwork: network,
        homechannel: home.name,
        network: site.name,
        channel: name,
      };
      const text = fillTemplate(site.config.disconnect_announcement, values);
      if (text && channel) relay.attempt(site, `announce in ${name}`, () => relay.bot.msg(site.irc, name, text));
    }
  }
}

export function followNetworks(relay: Relay): void {
  const { plugin } = relay;

  plugin.onLinked((irc) => openSites(relay, [irc]));

  plugin.addHook('PYLINK_DISCONNECT', (irc, _source, _command, { was_successful }) => {
    if (relay.siteOf(irc.name)) return;
    closeSite(relay, irc.name);
    if (was_successful) announceDrop(relay, irc.name);
  });

  plugin.addHook('SQUIT', (irc, _source, _command, args) => {
    const site = relay.siteOf(irc.name);
    if (!site) return;
    const [network] = [...site.servers].find(([, server]) => server === args.serverdata) ?? [];
    if (network === undefined) netsplit(relay, site, args);
    else returnLater(relay, site, network);
  });

  plugin.onRehash(() => {
    for (const site of relay.liveSites()) repairClones(relay, site);
  });

  // After a reload the next copy adopts the clones, and at shutdown the links take them along.
  plugin.onUnload((reason) => {
    if (reason !== 'unload') return;
    for (const site of relay.liveSites())
      for (const network of relay.sites.keys()) withdraw(relay, site, network, 'Relay was unloaded');
  });

  openSites(relay, [...plugin.trestle.networks.values()], true);
}
