import type { Relay } from '../context.ts';
import type { End } from '../state/shared.ts';
import type { Site } from '../state/site.ts';

export interface Fight {
  readonly site: Site;
  /** The same for all rounds of one fight. */
  readonly key: string;
  /** Who keeps doing what: "ChanServ keeps changing the topic of beta#chat". */
  readonly what: string;
  /** The channel's home, whose staff are told too. */
  readonly home?: End;
}

/** Counts a round, and says whether Relay may answer it. When it first gives way, staff are told. */
export function mayAnswer(relay: Relay, { site, key, what, home }: Fight): boolean {
  const { claim_bounce_limit: limit, claim_bounce_timeout: timeout } = site.config;
  if (limit < 0) return true;
  const now = relay.plugin.now();
  const round = (site.fights.get(key, now) ?? 0) + 1;
  site.fights.set(key, round, now, timeout * 1000 + 2 * (site.irc.stats.lag ?? 0));
  if (round !== limit + 1) return round <= limit;

  const text = `${what}. Relay has stopped fighting it, so ${site.name} now differs from the other networks. Remove the cause, then use resync.`;
  relay.plugin.log.warn({ network: site.name }, text);
  for (const told of new Set([site, home?.site ?? site])) {
    const { irc } = told;
    if (irc.supports('operNotice')) relay.attempt(told, 'tell the opers', () => irc.proto.operNotice(irc.sid, text));
  }
  return false;
}
