import type { Relay } from '../context.ts';
import type { LinkedChannel } from '../state/channels.ts';
import type { Clone, RelayNetwork } from '../state/network.ts';

/** A change that someone keeps making and Relay keeps undoing, such as a mode that a leaf's ChanServ enforces. */
export interface Fight {
  readonly network: RelayNetwork;
  /** The key is the same for all the rounds of one fight. */
  readonly key: string;
  /** The start of the notice to opers, such as "ChanServ keeps changing the topic in beta#chat". */
  readonly description: string;
  /** The channel's home, whose opers are notified too. */
  readonly home?: LinkedChannel;
}

/** A fight over a clone ends when its user changes nick: a collision over the next nick is another matter. */
export const cloneFightKey = ({ home, real }: Clone): string => `${home.name} ${real.uid} ${real.nick} ${real.ts}`;

/** The milliseconds of peace after which a fight is over. */
export const fightLifetime = ({ config, irc }: RelayNetwork): number =>
  config.claim_bounce_timeout * 1000 + 2 * (irc.stats.lag ?? 0);

/**
 * Counts one more round of a fight. Once the count is past `claim_bounce_limit`, the caller must stop undoing the
 * change. The first round past the limit is logged and reported to opers.
 */
export function countAndReportFight(relay: Relay, fight: Fight): { withinLimit: boolean } {
  const { network, key } = fight;
  const limit = network.config.claim_bounce_limit;
  if (limit < 0) return { withinLimit: true };
  const now = relay.plugin.now();
  const round = (network.fightRounds.get(key, now) ?? 0) + 1;
  network.fightRounds.set(key, round, now, fightLifetime(network));
  if (round > limit) network.mayDiffer = true;
  if (round === limit + 1) reportGivingUp(relay, fight);
  return { withinLimit: round <= limit };
}

function reportGivingUp(relay: Relay, { network, description, home }: Fight): void {
  const text = `${description}. Relay has stopped fighting it, so ${network.name} now differs from the other networks. Remove the cause, then use resync.`;
  relay.plugin.log.warn({ network: network.name }, text);
  for (const recipient of new Set([network, home?.network ?? network])) {
    const { irc } = recipient;
    if (irc.supports('operNotice'))
      relay.attempt(recipient, 'tell the opers', () => irc.proto.operNotice(irc.sid, text));
  }
}
