import type { Relay } from '../context.ts';
import type { LiveChannel } from '../state/channels.ts';
import { recordWrite, resendIfSenderRemoved } from './races.ts';

/** The topic's key in `recentWrites`. The leading space keeps it apart from the names of modes. */
export const TOPIC_KEY = ' topic';

/** Sends the shared topic from `source`, if the channel's differs or `resend` is set. Returns whether it changed. */
export function syncTopic(relay: Relay, linked: LiveChannel, source: () => string, resend = false): boolean {
  const { network, channel } = linked;
  const { irc } = network;
  const { text = '', setter = '' } = linked.shared.state.topic ?? {};
  const before = channel?.topic;
  if (!channel || (before === text && !resend)) return false;
  const sender = source();
  // Only the setter's nick is sent, because the host in their mask may have been hidden since.
  const nick = /^[^\s:!@]+/.exec(setter)?.[0];
  relay.attempt(network, `set the topic of ${linked.name}`, () => {
    if (irc.users.has(sender)) irc.proto.topic(sender, linked.name, text);
    else irc.proto.topicBurst(sender, linked.name, text, { setter: nick, resend });
  });
  const differed = channel.topic !== before;
  if (differed || resend) {
    recordWrite(relay, linked, TOPIC_KEY);
    resendIfSenderRemoved(relay, linked, sender, TOPIC_KEY, () => syncTopic(relay, linked, () => irc.sid, true));
  }
  return differed;
}
