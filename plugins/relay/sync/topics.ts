import type { Relay } from '../context.ts';
import type { LiveEnd } from '../state/shared.ts';
import { markWritten, repeatIfRemoved } from './crossings.ts';

/** No mode has this name. */
export const TOPIC_KEY = ' topic';

/** Makes `end` show the agreed topic, in the name of `source`. Returns whether it differed. */
export function showTopic(relay: Relay, end: LiveEnd, source: () => string, resend = false): boolean {
  const { site, channel } = end;
  const { irc } = site;
  const { text = '', setter = '' } = end.shared.agreed.topic ?? {};
  const before = channel?.topic;
  if (!channel || (before === text && !resend)) return false;
  const sender = source();
  // The rest of a setter's mask may be a host that has been hidden since.
  const nick = /^[^\s:!@]+/.exec(setter)?.[0];
  relay.attempt(site, `set the topic of ${end.name}`, () => {
    if (irc.users.has(sender)) irc.proto.topic(sender, end.name, text);
    else irc.proto.topicBurst(sender, end.name, text, { setter: nick, resend });
  });
  const differed = channel.topic !== before;
  if (differed || resend) {
    markWritten(relay, end, TOPIC_KEY);
    repeatIfRemoved(relay, end, sender, TOPIC_KEY, () => showTopic(relay, end, () => irc.sid, true));
  }
  return differed;
}
