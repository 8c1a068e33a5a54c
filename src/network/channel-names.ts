import { isWord } from '../wire/line.ts';
import type { NetworkView } from './irc.ts';

/** Why the IRCd would refuse a new channel of this name, or undefined if it would accept it. */
export function whyInvalidChannelName(network: NetworkView, networkName: string, name: string): string | undefined {
  const { channelChars, channelLength, channelTypes } = network.limits;
  const subject = `A channel name on ${networkName}`;
  if (!network.isChannel(name)) return `${subject} must start with ${[...channelTypes].join(' or ')}`;
  if (network.byteLength(name) > channelLength) return `${subject} cannot be longer than ${channelLength} bytes`;
  const illegal = [...name].find((char) => !channelChars.test(char) || !isWord(`#${char}`));
  return illegal && `${subject} cannot hold ${JSON.stringify(illegal)}`;
}
