import type { Irc, ModeChange } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LinkedChannel, LiveChannel, SharedChannel } from '../state/channels.ts';
import { RelayNetwork } from '../state/network.ts';
import type { ChannelRecord } from '../state/records.ts';
import { relayAsText, relayJoinsAsText } from '../text-events.ts';
import { settingMode } from '../translate/settings.ts';
import { restoreAbsences } from './absences.ts';
import { syncNewcomers, syncSharedChannel } from './channels.ts';
import { quitIfInNoChannel, recoverClones, repairClone } from './clones.ts';
import { clonesIn, partClone, partStaleClones } from './members.ts';
import { wantedSettings } from './modes.ts';
import { pruneSubservers, removeSubserverAndClones } from './subservers.ts';
import { restoreLentVoices } from './voices.ts';

/** Attaches each linked channel to its network, if that is connected, and then syncs the shared channel. */
export function attachChannels(relay: Relay, shared: SharedChannel, isReload = false): void {
  const attached = shared.channels.filter((linked) => {
    const network = relay.liveNetwork(linked.networkName);
    if (!network || linked.network === network) return false;
    const holder = relay.table.find(network.irc, linked.name);
    if (holder === linked) linked.network = network;
    else
      relay.plugin.log.warn(
        `${linked.label} is part of ${holder?.shared.home.label}, so it stays out of ${shared.home.label}`,
      );
    return holder === linked;
  });
  if (attached.length > 0) syncNewcomers(relay, shared, attached);
  else syncSharedChannel(relay, shared);
  for (const linked of attached) {
    if (!linked.isLive()) continue;
    if (!isReload) relayJoinsAsText(relay, linked, linked.realMembers());
    relay.bot.addPersistentChannel(linked.network.irc, linked.name);
  }
}

function detachChannel(linked: LinkedChannel): void {
  const { network, shared } = linked;
  const others = shared.liveChannels().filter((other) => other !== linked);
  if (network) shared.state.forgetUsers((user) => !others.some((other) => other.network.has(user)));
  linked.network = linked.merged = linked.storedEntries = undefined;
  linked.localEntries.clear();
  linked.setByOtherServices.clear();
  linked.requested.clear();
  linked.lentVoices.clear();
}

/** Starts relaying with networks that have just connected, or that were already connected when Relay was loaded. */
export function addNetworks(relay: Relay, ircs: readonly Irc[], isReload = false): void {
  const fresh = ircs.filter((irc) => irc.connected && !relay.liveNetwork(irc.name));
  for (const { name } of fresh) removeNetwork(relay, name);
  const networks = fresh.map((irc) => new RelayNetwork(irc, relay.plugin));
  for (const network of networks) relay.networks.set(network.name, network);
  for (const network of isReload ? networks : []) recoverClones(relay, network);
  if (isReload) {
    restoreAbsences(relay);
    restoreLentVoices(relay);
  }
  for (const shared of relay.table.all())
    if (networks.some(({ name }) => shared.channelOn(name))) attachChannels(relay, shared, isReload);
  for (const network of networks) repairClones(relay, network);
}

/** Forgets a network that has disconnected, and removes its subserver and clones from the other networks. */
export function removeNetwork(relay: Relay, networkName: string): void {
  const lost = relay.networks.get(networkName);
  if (!lost) return;
  relay.networks.delete(networkName);
  for (const linked of relay.table.channelsOn(networkName)) {
    const users = [...(linked.merged?.channel.members.keys() ?? [])].flatMap((uid) => lost.relayedUsers.get(uid) ?? []);
    if (users[0] && linked.network) relayAsText(relay, linked as LiveChannel, 'SQUIT', users[0].server, { users });
    detachChannel(linked);
  }
  for (const network of relay.liveNetworks())
    removeSubserverAndClones(relay, network, networkName, 'Relay network lost connection');
  // What is kept about a real user refers to their clones, and through those to the whole of the lost network.
  for (const clone of lost.clones()) lost.forgetClone(clone);
}

/** Brings each clone in line with its user, or quits it if it is in no channel. Returns the nicks of those updated. */
export function repairClones(relay: Relay, network: RelayNetwork, clones = network.clones()): string[] {
  return clones.flatMap((clone) => {
    quitIfInNoChannel(relay, network, clone);
    return network.has(clone.user) && repairClone(relay, network, clone) ? clone.nick : [];
  });
}

/** Lifts the mode delta from a channel that has been delinked, and parts its clones. */
function restoreDelinkedChannel(relay: Relay, linked: LiveChannel): void {
  const { network, shared } = linked;
  const wanted = network.hostsClones && linked.channel ? wantedSettings(linked) : [];
  const changesBack = wanted.flatMap(([mode]): ModeChange[] => {
    const name = settingMode(network.irc, mode.slice(1))?.name;
    if (!name || !linked.deltaFor(name)) return [];
    const setting = shared.state.settings.get(name);
    return [setting ? [mode, setting.argument] : [`-${mode.slice(1)}`, null]];
  });
  if (changesBack.length > 0)
    relay.attempt(network, `lift the mode delta of ${linked.name}`, () =>
      network.irc.proto.mode(network.irc.sid, linked.name, changesBack),
    );
  for (const clone of clonesIn(linked)) partClone(relay, linked, clone, 'Channel delinked');
}

/** Saves changes to links, and then applies them on IRC. A change of `undefined` destroys the shared channel. */
export function applyLinkChanges(
  relay: Relay,
  changes: ReadonlyMap<SharedChannel, Partial<ChannelRecord> | undefined>,
): void {
  const before = [...changes.keys()].flatMap(({ channels }) => channels);
  relay.table.updateAll(changes);
  const removed = before.filter((linked) => !linked.shared.channels.includes(linked));
  for (const linked of removed) {
    if (linked.isLive()) restoreDelinkedChannel(relay, linked);
    detachChannel(linked);
    const irc = relay.plugin.trestle.networks.get(linked.networkName);
    if (irc && !relay.table.find(irc, linked.name)) relay.bot.removePersistentChannel(irc, linked.name);
  }
  for (const [shared, change] of changes) if (change) attachChannels(relay, shared);
  // If that attached a channel too, it synced only what the newcomer brings, and a delinked leaf's clones remain.
  for (const linked of removed.flatMap(({ shared }) => shared.writableChannels())) partStaleClones(relay, linked);
  if (removed.length > 0) for (const network of relay.liveNetworks()) pruneSubservers(relay, network);
}
