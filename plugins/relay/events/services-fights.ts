import type { Actor } from 'trestle-irc';
import { isNetworkService } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { fightLifetime } from '../policy/fights.ts';
import type { LiveChannel } from '../state/channels.ts';
import { countAndReportChannelFight } from './undo.ts';

// The services of two networks may each be allowed to enforce a different value. Relay would then undo the change of
// each on behalf of the other, for ever. That is a fight too, and the leaf is left to differ.

/** Services that `ulines` does not list are known by acting from outside the channel. */
function actsAsServices({ network, channel }: LiveChannel, actor: Actor): boolean {
  if (actor.internal) return false;
  return actor.kind === 'server' || isNetworkService(network.irc, actor) || !channel?.members.has(actor.uid);
}

/**
 * Whether to relay an allowed change, which is so unless it is one round too many of such a fight. `keyOn` gives the
 * key of what was changed, on each network, and `value` is what it was changed to.
 */
export function isWithinServicesFight(
  relay: Relay,
  linked: LiveChannel,
  actor: Actor,
  keyOn: (channel: LiveChannel) => string,
  value: string,
  thing: string,
): boolean {
  if (!actsAsServices(linked, actor)) return true;
  const now = relay.plugin.now();
  const key = keyOn(linked);
  const isRound = (linked.setByOtherServices.get(key, now) ?? value) !== value;
  if (isRound && !countAndReportChannelFight(relay, linked, actor, key, thing).withinLimit) return false;
  linked.setByOtherServices.delete(key);
  for (const other of linked.shared.writableChannels())
    if (other !== linked && !other.isHome)
      other.setByOtherServices.set(keyOn(other), value, now, fightLifetime(other.network));
  return true;
}
