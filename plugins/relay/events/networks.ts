import type { HookArgs } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { Site } from '../state/site.ts';
import { syncShared } from '../sync/channels.ts';
import { closeSite, openSites, repairClones } from '../sync/networks.ts';
import { withdraw } from '../sync/subservers.ts';
import { depart } from './departures.ts';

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

function netsplit(relay: Relay, site: Site, { serverdata, name }: HookArgs<'SQUIT'>, uids: ReadonlySet<string>): void {
  const text = relay.configOf(site).show_netsplits ? `${serverdata.uplink?.name} ${name}` : '*.net *.split';
  const now = relay.plugin.now();
  // The users have left the state, so they are found through what Relay holds of them.
  const clones = relay.liveSites().flatMap((other) => other.clones());
  const gone = new Set(clones.flatMap(({ home, real }) => (home === site && uids.has(real.uid) ? real : [])));
  for (const end of relay.table.endsOn(site.name)) {
    const { agreed } = end.shared;
    agreed.forgetUsers((user) => {
      const left = uids.has(user.uid) && !end.shared.liveEnds().some((other) => other.site.has(user));
      if (left) end.splitStatuses.set(user.uid, agreed.statusesOf(user), now, SPLIT_MEMORY_MS);
      return left;
    });
  }
  for (const user of gone) depart(relay, site, user, text);
}

function announceDrop(relay: Relay, network: string): void {
  for (const home of relay.table.endsOn(network).filter(({ isHome }) => isHome)) {
    for (const { site, name, channel } of home.shared.liveEnds()) {
      const values: Record<string, string> = {
        homenetwork: network,
        homechannel: home.name,
        network: site.name,
        channel: name,
      };
      const text = relay
        .configOf(site)
        .disconnect_announcement.replace(
          /\$\{?((?:home)?(?:network|channel))\b\}?/g,
          (_, key: string) => values[key] ?? '',
        );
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
    if (network !== undefined) returnLater(relay, site, network);
    else if (args.users.length > 0) netsplit(relay, site, args, new Set(args.users));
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

  openSites(relay, [...plugin.trestle.networks.values()]);
}
