import type { User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LiveEnd } from '../state/shared.ts';
import { markWritten } from './modes.ts';

/** No mode has this name. */
export const TOPIC_KEY = ' topic';

/** Makes `end` show the agreed topic, set by a clone or else by a server. Returns whether it differed. */
export function showTopic(relay: Relay, end: LiveEnd, by: User | (() => string), resend = false): boolean {
  const { site, channel } = end;
  const { proto } = site.irc;
  const { text = '', setter = '' } = end.shared.agreed.topic ?? {};
  const before = channel?.topic;
  if (!channel || (before === text && !resend)) return false;
  // The rest of a setter's mask may be a host that has been hidden since.
  const nick = /^[^\s:!@]+/.exec(setter)?.[0];
  relay.attempt(site, `set the topic of ${end.name}`, () =>
    typeof by === 'function'
      ? proto.topicBurst(by(), end.name, text, { setter: nick, resend })
      : proto.topic(by.uid, end.name, text),
  );
  if (resend || channel.topic !== before) markWritten(relay, end, TOPIC_KEY);
  return channel.topic !== before;
}
