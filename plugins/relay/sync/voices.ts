import { type Channel, findBan, type User, z } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { rulesAbout } from '../policy/ban-lists.ts';
import type { LiveChannel } from '../state/channels.ts';
import type { Clone } from '../state/network.ts';
import { syncModes } from './modes.ts';

// Some IRCds apply +m and +M to clones too. They do not know that a clone's user is a halfop, or is logged in, and would
// drop the message. An account would be no help: services log a stranger's out, and a known one is someone else's. So
// the clone is lent voice on that network alone, which the shared state never hears of.

/** A clone keeps its voice for this long after a message, so that a conversation is not half mode changes. */
const LOAN_SECONDS = 60;

const STORE_KEY = 'lent voices during reload';

const savedSchema = z.array(z.object({ network: z.string(), channel: z.string(), uid: z.string(), due: z.number() }));

const asksForVoice = (channel: Channel) => channel.hasMode('moderated') || channel.hasMode('regmoderated');

/** Whether the user may speak for a reason that will still hold at their next message. */
function hasLastingRight({ shared, channel }: LiveChannel, user: User): boolean {
  if (!channel || !asksForVoice(channel)) return false;
  return shared.state.rankOf(user) > 0 || (!!user.servicesAccount && !channel.hasMode('moderated'));
}

function takeBack(relay: Relay, linked: LiveChannel, user: User): void {
  linked.lentVoices.delete(user);
  syncModes(relay, linked, [{ kind: 'status', user, status: 'voice' }], () => linked.network.irc.sid);
}

/** Whether the IRCd of `to` would refuse a clone's message to the channel, or with `toStatus` to its ops or voices. */
export function needsVoice(relay: Relay, from: LiveChannel, to: LiveChannel, clone: Clone, toStatus: boolean): boolean {
  const { irc } = to.network;
  const channel = irc.supports('checksRemoteSenders') && to.channel;
  if (!channel) return false;
  if (toStatus) return to.shared.state.rankOf(clone.real) > 0;
  if (asksForVoice(channel)) return true;
  // ngIRCd applies bans to clones too, and has no extban for the exception that lets their user speak.
  const [hasExtbans] = irc.extbans;
  const mayBeBanned = !hasExtbans && rulesAbout(relay, from, clone.real).length > 0;
  return mayBeBanned && findBan(irc, channel, clone.user) !== undefined;
}

/** Runs `speak` while the clone has voice or better. */
export function speakWithVoice(relay: Relay, linked: LiveChannel, { user, real }: Clone, speak: () => void): void {
  const { network, lentVoices } = linked;
  const { irc } = network;
  const lacksVoice = !linked.channel?.hasRank(user.uid, 'voice');
  if (lacksVoice)
    relay.attempt(network, `voice ${user.nick}`, () => irc.proto.mode(irc.sid, linked.name, [['+voice', user.uid]]));
  speak();
  if (!lacksVoice && !lentVoices.has(real)) return;
  if (hasLastingRight(linked, real)) lentVoices.set(real, relay.plugin.now() + LOAN_SECONDS * 1000);
  else takeBack(relay, linked, real);
}

/** Takes back the lent voices that are due, or no longer needed. */
export function takeBackVoices(relay: Relay, channels: Iterable<LiveChannel>): void {
  const now = relay.plugin.now();
  for (const linked of channels)
    for (const [user, due] of linked.lentVoices)
      if (due <= now || !hasLastingRight(linked, user)) takeBack(relay, linked, user);
}

/** After a reload, a lent voice would be taken for a real one. So the loans wait in the store meanwhile. */
export function saveLentVoices(relay: Relay): void {
  const channels = relay.table.all().flatMap((shared) => shared.writableChannels());
  const saved = channels.flatMap(({ network, name, shared, lentVoices }) =>
    [...lentVoices].flatMap(([real, due]) => {
      const uid = network.cloneOf(real)?.user.uid;
      return uid && !shared.state.hasStatus(real, 'voice') ? { network: network.name, channel: name, uid, due } : [];
    }),
  );
  if (saved.length > 0) relay.plugin.store.set(STORE_KEY, saved);
}

export function restoreLentVoices(relay: Relay): void {
  const stored = relay.plugin.store.get(STORE_KEY);
  if (stored === undefined) return;
  relay.plugin.store.delete(STORE_KEY);
  for (const { network: networkName, channel, uid, due } of savedSchema.safeParse(stored).data ?? []) {
    const network = relay.liveNetwork(networkName);
    const real = network?.cloneWithUid(uid)?.real;
    if (network && real) relay.table.find(network.irc, channel)?.lentVoices.set(real, due);
  }
}
