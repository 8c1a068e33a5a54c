import type { Actor, Relay } from '../context.ts';
import { Recent } from '../state/recent.ts';
import type { LiveEnd } from '../state/shared.ts';
import type { Site } from '../state/site.ts';

// Two lines about one thing that cross on a link leave the IRCd with our value, and us with the IRCd's. Nothing shows
// whether that has happened, so whatever may have been crossed is said again.

/** How long a line may take to the uplink and back, on top of the lag that was measured. */
const CROSSING_MS = 10_000;

const windowOf = ({ irc }: Site) => CROSSING_MS + 2 * (irc.stats.lag ?? 0);

export function markWritten({ plugin }: Relay, end: LiveEnd, key: string): void {
  end.written.set(key, true, plugin.now(), windowOf(end.site));
}

const isJustAdopted = ({ plugin }: Relay, site: Site) =>
  site.hostsClones && plugin.now() < site.adoptedAt + windowOf(site);

export const wasWritten = (relay: Relay, end: LiveEnd, key: string): boolean =>
  end.written.get(key, relay.plugin.now()) ?? isJustAdopted(relay, end.site);

/** An IRCd drops the lines of a clone or subserver that it has just removed. */
export function repeatIfRemoved(
  { plugin }: Relay,
  end: LiveEnd,
  source: string,
  key: string,
  repeat: () => unknown,
): void {
  const { site } = end;
  if (source === site.irc.sid) return;
  const words = site.lastWords.get(source, plugin.now()) ?? new Recent<() => unknown>();
  words.set(`${end.name} ${key}`, () => end.site === site && repeat(), plugin.now(), windowOf(site));
  site.lastWords.set(source, words, plugin.now(), windowOf(site));
}

/** Also for one that we removed ourselves: that hides a KILL which was on its way. */
export function repeatLastWords(relay: Relay, site: Site, source: Actor): void {
  const now = relay.plugin.now();
  for (const repeat of site.lastWords.get(source.id, now)?.values(now) ?? []) repeat();
  if (!isJustAdopted(relay, site)) return;
  // What it said before the reload is not known, but saying a topic again shows nothing.
  for (const { channel } of relay.table.endsOn(site.name)) {
    const isRecent = channel && channel.topicTs * 1000 > site.adoptedAt - windowOf(site);
    if (!isRecent) continue;
    const { irc } = site;
    const { name, topic } = channel;

    relay.attempt(site, `set the topic of ${name}`, () => irc.proto.topicBurst(irc.sid, name, topic, { resend: true }));
  }
}
