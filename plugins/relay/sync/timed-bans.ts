import type { Relay } from '../context.ts';
import type { LiveChannel, SharedChannel } from '../state/channels.ts';
import type { ChannelRecord } from '../state/records.ts';
import type { SharedModeChange } from '../state/shared-state.ts';
import { entryKey, parseEntry } from '../translate/lists.ts';
import { currentModes } from './local-modes.ts';

// The copies of a timed ban have no timer. If the original runs out while Trestle is away, a copy would pass for an
// ordinary ban and stay for good. So the timers are stored.

type TimedBan = NonNullable<ChannelRecord['timedBans']>[number];

function save(relay: Relay, { network, shared }: LiveChannel, bans: TimedBan[]): void {
  const timedBans = bans.length > 0 ? bans : undefined;
  relay.attempt(network, `save ${shared.home.label}`, () => relay.table.update(shared, { timedBans }));
}

/** Stores the timers of the bans that `changes` set, and forgets those of the bans that they lift or replace. */
export function storeTimedBans(relay: Relay, linked: LiveChannel, changes: readonly SharedModeChange[]): void {
  const before = linked.shared.record.timedBans ?? [];
  let bans = before;
  for (const change of changes) {
    if (change.kind !== 'entry') continue;
    const { key, adding, entry } = change;
    if (bans.some((ban) => ban.key === key)) bans = bans.filter((ban) => ban.key !== key);
    const minutes = adding ? entry.ban?.minutes : undefined;
    if (minutes) bans = [...bans, { network: linked.networkName, key, due: relay.plugin.now() + minutes * 60_000 }];
  }
  if (bans !== before) save(relay, linked, bans);
}

function listedForms({ network: { irc }, channel }: LiveChannel, key: string) {
  return (channel ? currentModes(irc, channel) : [])
    .flatMap(([signed, mask]) => (mask && parseEntry(irc, { letter: signed.slice(1), mask })) || [])
    .filter((entry) => entryKey(entry) === key);
}

/**
 * A merge may have taken a copy for the ban itself. This gives the shared state the original again, or drops the ban if
 * it is due and the original is gone.
 */
export function applyTimedBans(relay: Relay, shared: SharedChannel): void {
  const { timedBans } = shared.record;
  if (!timedBans) return;
  const kept = timedBans.filter(({ network, key, due }) => {
    const origin = shared.channelOn(network);
    if (!origin?.isLive()) return origin !== undefined;
    const forms = listedForms(origin, key);
    if (forms.some(({ ban }) => !ban?.minutes)) return false;
    const [entry] = forms;
    if (entry && shared.state.entries.has(key)) shared.state.setEntries(key, [{ entry }]);
    if (entry || relay.plugin.now() < due) return true;
    shared.state.setEntries(key, []);
    // A network that is down still has its copy.
    return !shared.channels.every((linked) => linked.isLive());
  });
  const [first] = shared.liveChannels();
  if (first && kept.length < timedBans.length) save(relay, first, kept);
}
