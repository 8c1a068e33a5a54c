import { type Actor, nameOf, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { keepOut, keepOutForBan, serverBanOn, tellStaff } from '../policy/absences.ts';
import type { Absence, Clone, RelayNetwork } from '../state/network.ts';
import { syncMembers } from '../sync/channels.ts';
import { quitClone } from '../sync/clones.ts';
import { hasAllowedNick, renameClone } from '../sync/nicks.ts';

/** Anope bans an address after 15 kills for its session limit, so the waits are long. */
const FIRST_WAIT_MINUTES = 5;
const LONGEST_WAIT_MINUTES = 24 * 60;
/** A kill counts as a repeat if the clone came back less than this long ago. */
const REPEAT_MS = 10 * 60 * 1000;

/** Tries again to give a user a clone on `network`, in all the channels that they share with it. */
function readmit(relay: Relay, network: RelayNetwork, home: RelayNetwork, real: User): void {
  if (!network.isConnected || !home.isConnected || !home.has(real)) return;
  for (const from of relay.channelsOf(home, real)) {
    const to = from.shared.channelOn(network.name);
    if (to?.isLive()) syncMembers(relay, from, [real], [to]);
  }
}

function endAbsence(relay: Relay, network: RelayNetwork, real: User, { home, cause }: Absence): void {
  // The record of a ban stays until the clone is back, so that a ban which still holds is not announced again.
  if (cause === 'kill') network.absences.delete(real);
  readmit(relay, network, home, real);
}

/** Tries again for all who are kept off a network for this cause. */
function endAbsences(relay: Relay, network: RelayNetwork, cause: Absence['cause']): void {
  for (const [real, absence] of [...network.absences])
    if (absence.cause === cause) endAbsence(relay, network, real, absence);
}

/** Remembers the kills until the clone has been back for a while. */
function noteKills(relay: Relay, network: RelayNetwork, home: RelayNetwork, real: User, kills: number, until: number) {
  const now = relay.plugin.now();
  network.killsByServices.set(`${home.name} ${real.uid}`, kills, now, until - now + REPEAT_MS);
}

function scheduleReturn(relay: Relay, network: RelayNetwork, real: User, absence: Absence): void {
  if (!absence.wait) return;
  const { kills, until } = absence.wait;
  noteKills(relay, network, absence.home, real, kills, until);
  relay.plugin.after(Math.max(until - relay.plugin.now(), 0) / 1000, () => {
    if (network.absences.get(real) === absence) endAbsence(relay, network, real, absence);
  });
}

/** Starts the timers again after a reload. */
export function resumeWaits(relay: Relay): void {
  for (const network of relay.liveNetworks())
    for (const [real, absence] of network.absences) scheduleReturn(relay, network, real, absence);
}

/**
 * Services kill for reasons that concern their own network, such as a session limit, so the real user is left alone. The
 * clone returns at once, and after each further kill it waits twice as long.
 */
export function onKilledByServices(
  relay: Relay,
  network: RelayNetwork,
  actor: Actor,
  clone: Clone,
  text: string,
): void {
  const { home, real } = clone;
  const now = relay.plugin.now();
  const kills = (network.killsByServices.get(`${home.name} ${real.uid}`, now) ?? 0) + 1;
  const reason = /^Killed \(\S+ \((.*)\)\)$/s.exec(text)?.[1] ?? text;
  if (kills === 1) {
    noteKills(relay, network, home, real, kills, now);
    const what = `${nameOf(actor)} killed the clone ${clone.nick} on ${network.name} (${reason})`;
    tellStaff(relay, [network], `${what}. Its user stays, so it returns. To keep it out, use a ban or Relay's ignore.`);
    readmit(relay, network, home, real);
    return;
  }
  const minutes = Math.min(FIRST_WAIT_MINUTES * 2 ** (kills - 2), LONGEST_WAIT_MINUTES);
  const why = `${nameOf(actor)} keeps killing the clone (${reason})`;
  const absence: Absence = { home, cause: 'kill', why, wait: { kills, until: now + minutes * 60_000 } };
  const advice = ` Its address there is ${clone.user.ip}. Relay tries again in ${minutes} minutes, or at a resync.`;
  keepOut(relay, network, real, absence, advice);
  scheduleReturn(relay, network, real, absence);
}

function quitIfBanned(relay: Relay, network: RelayNetwork, clone: Clone): void {
  const ban = serverBanOn(network, clone.user);
  if (!ban) return;
  quitClone(relay, network, clone, 'Banned from this network');
  keepOutForBan(relay, network, clone.home, clone.real, ban);
}

/** A user's new host or ident may fall under a network's server ban, or no longer do so. */
export function recheckServerBans(relay: Relay, network: RelayNetwork, real: User): void {
  const [clone, absence] = [network.cloneOf(real), network.absences.get(real)];
  if (clone) quitIfBanned(relay, network, clone);
  else if (absence?.cause === 'ban') endAbsence(relay, network, real, absence);
}

/** Each server applies a server ban or a nick reservation to its own users, so Relay does that for the clones. */
export function addServerBanHooks(relay: Relay): void {
  const { plugin } = relay;

  function onBan(network: RelayNetwork, type: string, mask: string): void {
    const { irc } = network;
    const hostmask = type === 'host' ? `*!${mask}` : `*!*@${mask}`;
    for (const clone of network.clones()) {
      if (type === 'nick' || type === 'hold') {
        if (irc.matchText(mask, clone.nick) && !hasAllowedNick(relay, network, clone))
          renameClone(relay, network, clone);
      } else if (irc.matchHost(hostmask, clone.user.uid)) quitIfBanned(relay, network, clone);
    }
  }

  plugin.addHook('SERVER_BAN', (irc, _source, _command, { type, mask }) => {
    const network = relay.liveNetwork(irc.name);
    if (network) onBan(network, type, mask);
  });

  plugin.addHook('SERVER_UNBAN', (irc, _source, _command, { type }) => {
    const network = relay.liveNetwork(irc.name);
    if (network && (type === 'host' || type === 'address')) endAbsences(relay, network, 'ban');
  });
}
