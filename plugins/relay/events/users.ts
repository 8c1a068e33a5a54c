import type { Irc } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { cloneFightKey, countAndReportFight } from '../policy/fights.ts';
import { whySilenced } from '../policy/rules.ts';
import { type Clone, isRealUser, type RelayNetwork } from '../state/network.ts';
import { recheckIgnores, syncMembers } from '../sync/channels.ts';
import { type CloneField, syncCloneField } from '../sync/clones.ts';
import { followNick, giveUpNick, renameClone } from '../sync/nicks.ts';
import { relayAsText } from '../text-events.ts';
import { recheckServerBans } from './defences.ts';

function yieldNick(relay: Relay, network: RelayNetwork, clone: Clone): void {
  giveUpNick(network, clone);
  renameClone(relay, network, clone);
}

/** Renames a clone whose nick the network has taken away. Services might do that to every nick, so it counts as a fight. */
function replaceLostNick(relay: Relay, network: RelayNetwork, clone: Clone): void {
  const description = `The clone of ${clone.real.nick} of ${clone.home.name} keeps losing its nick on ${network.name}`;
  const key = `nick ${cloneFightKey(clone)}`;
  if (countAndReportFight(relay, { network, key, description }).withinLimit) yieldNick(relay, network, clone);
}

export function addUserHooks(relay: Relay): void {
  const { plugin } = relay;

  function onUserChange(irc: Irc, uid: string, field?: CloneField | 'nick', oldnick = ''): void {
    const home = relay.liveNetwork(irc.name);
    const user = irc.users.get(uid);
    if (!home || !isRealUser(user) || !relay.table.hasChannelsOn(irc) || user.channels.size === 0) return;
    // Ignores are checked first, so that the change is not shown where the user has just become ignored.
    if (field !== 'away') for (const linked of relay.channelsOf(home, user)) recheckIgnores(relay, linked, user);
    // A user of a bot connection whom the rules kept out may now pass them, say after logging in.
    if (!home.hostsClones) for (const linked of relay.channelsOf(home, user)) syncMembers(relay, linked, [user]);
    for (const linked of oldnick ? relay.channelsOf(home, user) : []) {
      linked.shared.activity.record('nick', plugin.now());
      if (whySilenced(relay, linked, user)) continue;
      relayAsText(relay, linked, 'NICK', user, { values: { sender: oldnick, oldnick, newnick: user.nick } });
    }
    for (const network of relay.liveNetworks()) {
      if (field === 'nick') network.nicksToSkip.delete(user);
      const clone = network.cloneOf(user);
      if (clone && field && field !== 'nick') syncCloneField(relay, network, clone, field);
      if (field === 'host' || field === 'ident') recheckServerBans(relay, network, user);
    }
    if (field === 'nick' || relay.usersWithHeldNicks.has(user)) followNick(relay, home, user);
  }

  /** A local user took a nick just as a clone got it. The clone is renamed before the IRCd has to pick a loser. */
  function resolveNickCollision(irc: Irc, uid: string, nick: string): void {
    const network = relay.liveNetwork(irc.name);
    const clone = network?.cloneWithNick(nick);
    if (network && clone && clone.user.uid !== uid) yieldNick(relay, network, clone);
  }

  plugin.addHook('UID', (irc, _source, _command, { uid, nick }) => resolveNickCollision(irc, uid, nick));

  plugin.addHook('NICK', (irc, source, _command, { newnick, oldnick }) => {
    const network = relay.liveNetwork(irc.name);
    const clone = network?.cloneWithUid(source);
    if (clone) network?.reindexNick(clone);
    resolveNickCollision(irc, source, newnick);
    onUserChange(irc, source, 'nick', oldnick);
  });

  for (const name of ['SAVE', 'SVSNICK'] as const) {
    plugin.addHook(name, (irc, _source, _command, { target }) => {
      const network = relay.liveNetwork(irc.name);
      const clone = network?.cloneWithUid(target);
      if (network && clone) replaceLostNick(relay, network, clone);
      else onUserChange(irc, target, 'nick');
    });
  }

  plugin.addHook('AWAY', (irc, source) => onUserChange(irc, source, 'away'));
  plugin.addHook('CHGHOST', (irc, _source, _command, { target }) => onUserChange(irc, target, 'host'));
  plugin.addHook('CHGIDENT', (irc, _source, _command, { target }) => onUserChange(irc, target, 'ident'));
  plugin.addHook('CHGNAME', (irc, _source, _command, { target }) => onUserChange(irc, target, 'realname'));
  plugin.addHook('MODE', (irc, _source, _command, { target }) => onUserChange(irc, target, 'modes'));
  plugin.addHook('CLIENT_SERVICES_LOGIN', (irc, source) => onUserChange(irc, source));
}
