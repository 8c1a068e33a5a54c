import { randomInt } from 'node:crypto';
import type { Encoders, Link } from 'trestle-irc/protocol';

const COUNTER_SIZE = 1_000_000;

/**
 * Solanum lets a client reply only to an ID of its own form: a 1, the time in milliseconds, six digits of a counter, the
 * sender's UID, and for a channel its name in base64.
 */
export function messageIds(link: Link): NonNullable<Encoders['messageId']> {
  let counter = randomInt(COUNTER_SIZE);
  return (source, channel) => {
    counter = (counter + 1) % COUNTER_SIZE;
    const time = String(link.now() * 1000).padStart(13, '0');
    const name = channel ? Buffer.from(channel.name).toString('base64') : '';
    return `1${time}${String(counter).padStart(6, '0')}${source.id.padEnd(9, '0')}${name}`;
  };
}
