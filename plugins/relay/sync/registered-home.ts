import type { Channel, Irc } from 'trestle-irc';
import { isNetworkService } from 'trestle-irc';
import type { SharedChannel } from '../state/channels.ts';
import { STATUSES } from '../translate/statuses.ts';
import { currentModes, toSharedChange } from './local-modes.ts';
import { withLongForms } from './stored-entries.ts';

/** Whether the network's services look after the channel. They then decide who keeps a status in it. */
function isRegistered(irc: Irc, channel: Channel): boolean {
  if (channel.mlock !== '' || channel.hasMode('registered')) return true;
  return [...channel.members.keys()].some((uid) => {
    const user = irc.users.get(uid);
    return user !== undefined && !user.internal && isNetworkService(irc, user);
  });
}

/**
 * After its IRCd has restarted, the home channel is newer than the leaves, and is about to lose all that it has. Under
 * claim, the statuses, list entries and topic that its services have restored go into the shared state first.
 */
export function keepWhatServicesGave({ home, state, record }: SharedChannel): void {
  const { channel } = home;
  if (!home.isLive() || !channel || channel.ts <= (state.ts ?? Infinity) || record.claim.length === 0) return;
  const { irc } = home.network;
  if (!isRegistered(irc, channel)) return;
  for (const user of home.realMembers())
    for (const status of STATUSES)
      if (channel.hasStatus(user.uid, status)) state.apply(irc, { kind: 'status', user, status, adding: true });
  const changes = currentModes(irc, channel)
    .flatMap((mode) => toSharedChange(home, mode) ?? [])
    .flatMap((change) => withLongForms(home, change));
  for (const change of changes) if (change.kind === 'entry') state.apply(irc, change);
  if (channel.topic && !state.topic?.text)
    state.topic = { text: channel.topic, setter: channel.topicSetter, ts: channel.topicTs, from: home };
}
