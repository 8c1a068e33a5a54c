import type { Irc } from '../network/irc.ts';
import type { ServiceRegistry } from './registry.ts';

/** No nick starts with a digit, and every UID does. */
const UID = /^\d\S{4}/;

/**
 * Whether the target is one that a plugin may rightly hold, but that is away now: a persistent channel that is empty
 * or whose link is down, or the UID of a user who has left. A message to it is dropped, where a wrong name is an error.
 */
export function isAbsentRecipient(irc: Irc, target: string, services: ServiceRegistry): boolean {
  if (UID.test(target)) return !irc.users.has(target);
  return [target, target.replace(/^[~&@%+!]/, '')].some(
    (channel) => !irc.channels.has(channel) && [...services.all()].some((service) => service.keeps(irc, channel)),
  );
}
