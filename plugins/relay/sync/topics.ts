import type { Relay } from '../context.ts';
import type { LiveChannel } from '../state/channels.ts';

/** Sends the shared topic from `source`, if the channel's differs. Returns whether it changed. */
export function syncTopic(relay: Relay, linked: LiveChannel, source: () => string): boolean {
  const { network, channel } = linked;
  const { irc } = network;
  const { text = '', setter = '' } = linked.shared.state.topic ?? {};
  const before = channel?.topic;
  if (!channel || before === text) return false;
  const sender = source();
  // Only the setter's nick is sent, because the host in their mask may have been hidden since.
  const nick = /^[^\s:!@]+/.exec(setter)?.[0];
  relay.attempt(network, `set the topic of ${linked.name}`, () => {
    if (irc.users.has(sender)) irc.proto.topic(sender, linked.name, text);
    else irc.proto.topicBurst(sender, linked.name, text, { setter: nick });
  });
  return channel.topic !== before;
}
