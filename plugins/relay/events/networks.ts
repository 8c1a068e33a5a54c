import { fillTemplate, type HookArgs, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LiveChannel } from '../state/channels.ts';
import type { RelayNetwork } from '../state/network.ts';
import { saveAbsences } from '../sync/absences.ts';
import { syncSharedChannel } from '../sync/channels.ts';
import { removeBurstingServer } from '../sync/join-throttle.ts';
import { addNetworks, removeNetwork, repairClones } from '../sync/networks.ts';
import { removeSubserverAndClones } from '../sync/subservers.ts';
import { saveLentVoices } from '../sync/voices.ts';
import { relayAsText } from '../text-events.ts';
import { resumeWaits } from './defences.ts';
import { quitEverywhere } from './departures.ts';

const LONGEST_WAIT_SECONDS = 300;
const SPLIT_MEMORY_MS = 60 * 60 * 1000;

/** Brings back a split subserver after a delay that doubles each time. The delay lets a jupe take the name first. */
function scheduleSubserverReturn(relay: Relay, network: RelayNetwork, networkName: string): void {
  const { plugin } = relay;
  const key = `server ${networkName}`;
  const round = network.fightRounds.get(key, plugin.now()) ?? 0;
  network.fightRounds.set(key, round + 1, plugin.now(), 2 * LONGEST_WAIT_SECONDS * 1000);
  const seconds = Math.min(2 ** round, LONGEST_WAIT_SECONDS);
  plugin.log.warn(
    { network: network.name },
    `The subserver for ${networkName} was split off; it returns in ${seconds} s`,
  );
  network.splitSubservers.add(networkName);
  removeSubserverAndClones(relay, network, networkName, 'Split off');
  plugin.after(seconds, () => {
    network.splitSubservers.delete(networkName);
    for (const { shared } of relay.table.channelsOn(network.name))
      if (shared.channelOn(networkName)) syncSharedChannel(relay, shared);
  });
}

function onNetsplit(relay: Relay, network: RelayNetwork, { serverdata, name, users: uids }: HookArgs<'SQUIT'>): void {
  const text = network.config.show_netsplits ? `${serverdata.uplink?.name} ${name}` : '*.net *.split';
  const losses = new Map<LiveChannel, User[]>();
  for (const user of uids.flatMap((uid) => network.relayedUsers.get(uid) ?? [])) {
    for (const linked of relay.channelsOf(network, user)) {
      const statuses = linked.shared.state.statusesOf(user);
      if (statuses.length > 0) linked.statusesBeforeSplit.set(user.uid, statuses, relay.plugin.now(), SPLIT_MEMORY_MS);
      losses
        .set(linked, losses.get(linked) ?? [])
        .get(linked)
        ?.push(user);
    }
    quitEverywhere(relay, network, user, text);
  }
  for (const [linked, users] of losses) relayAsText(relay, linked, 'SQUIT', serverdata, { users });
}

function announceDisconnect(relay: Relay, networkName: string): void {
  for (const home of relay.table.channelsOn(networkName).filter(({ isHome }) => isHome)) {
    for (const { network, name, channel } of home.shared.liveChannels()) {
      const values = {
        homenetwork: networkName,
        homechannel: home.name,
        network: network.name,
        channel: name,
      };
      const text = fillTemplate(network.config.disconnect_announcement, values);
      if (text && channel) relay.attempt(network, `announce in ${name}`, () => relay.bot.msg(network.irc, name, text));
    }
  }
}

export function addNetworkHooks(relay: Relay): void {
  const { plugin } = relay;

  plugin.onLinked((irc) => addNetworks(relay, [irc]));

  plugin.addHook('PYLINK_DISCONNECT', (irc, _source, _command, { was_successful }) => {
    if (relay.liveNetwork(irc.name)) return;
    removeNetwork(relay, irc.name);
    if (was_successful) announceDisconnect(relay, irc.name);
  });

  plugin.addHook('SQUIT', (irc, _source, _command, args) => {
    const network = relay.liveNetwork(irc.name);
    if (!network) return;
    const [networkName] = [...network.subservers].find(([, server]) => server === args.serverdata) ?? [];
    if (networkName === undefined) onNetsplit(relay, network, args);
    else scheduleSubserverReturn(relay, network, networkName);
  });

  plugin.onRehash(() => {
    for (const network of relay.liveNetworks()) repairClones(relay, network);
  });

  // Clones stay over a reload, to be recovered by `recoverClones`. At shutdown they go when the links close.
  plugin.onUnload((reason) => {
    for (const network of relay.liveNetworks()) removeBurstingServer(relay, network);
    if (reason === 'reload') {
      saveAbsences(relay);
      saveLentVoices(relay);
    }
    if (reason !== 'unload') return;
    for (const network of relay.liveNetworks())
      for (const networkName of relay.networks.keys())
        removeSubserverAndClones(relay, network, networkName, 'Relay was unloaded');
  });

  addNetworks(relay, [...plugin.trestle.networks.values()], true);
  resumeWaits(relay);
}
