import { type Actor, isNetworkService, nameOf } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { countAndReportFight } from '../policy/fights.ts';
import type { LiveChannel } from '../state/channels.ts';

/** Logs that something was undone, and tells the person who did it why. */
export function explainUndo(relay: Relay, linked: LiveChannel, actor: Actor, what: string, why: string): void {
  const { network } = linked;
  relay.plugin.log.info({ network: network.name }, `Undid a ${what} in ${linked.name} by ${nameOf(actor)}`);
  if (actor.kind === 'user' && !actor.internal && !isNetworkService(network.irc, actor))
    relay.notice(network, actor, `Your ${what} in ${linked.name} was undone: ${why}.`);
}

/** Calls `countAndReportFight` for a fight over one thing in a channel, such as its topic or a mode. */
export function countAndReportChannelFight(
  relay: Relay,
  linked: LiveChannel,
  actor: Actor,
  key: string,
  thing: string,
): { withinLimit: boolean } {
  const description = `${nameOf(actor)} keeps changing ${thing} in ${linked.label}`;
  return countAndReportFight(relay, {
    network: linked.network,
    key: `${linked.name} ${key}`,
    description,
    home: linked.shared.home,
  });
}
