import { TrestleError } from '../../errors.ts';
import type { Actor, Channel, User } from '../../state/views.ts';
import { clip, splitMessage } from '../../wire/fit.ts';
import { isWord, oneLine } from '../../wire/line.ts';
import { whyInvalidChannelName } from '../channel-names.ts';
import type { NetworkView } from '../irc.ts';

/** Room on a line for a command, a UID, two timestamps and the spaces between them. */
const FRAME_BYTES = 48;
/** No encoding takes more bytes than this for one of a string's characters. */
const MOST_BYTES_PER_CHARACTER = 4;
const TIMESTAMP = '1234567890';

const mostBytes = (text: string) => text.length * MOST_BYTES_PER_CHARACTER;

/** Checks names and text against a network. Each returns what it checked, or throws a sentence for the user. */
export class InputChecks<View extends NetworkView = NetworkView> {
  constructor(
    readonly network: string,
    readonly link: View,
  ) {}

  user(uidOrNick: string): User {
    return this.link.findUser(uidOrNick) ?? this.refuse(`There is no user ${uidOrNick}`);
  }

  channel(name: string): Channel {
    return this.link.channels.get(name) ?? this.refuse(`There is no channel ${name}`);
  }

  channelName(name: string): string {
    const { link } = this;
    const legal = whyInvalidChannelName(link, this.network, name) === undefined;
    return legal || link.channels.has(name) ? name : this.refuse(`${JSON.stringify(name)} is not a valid channel name`);
  }

  nick(nick: string, holder?: User): string {
    const { nickLength, nickChars, nickFirstChars, reservedNicks } = this.link.limits;
    this.lengthAndCharacters('nick', nick, nickLength, nickChars);
    if (!nickFirstChars.test(nick.charAt(0))) this.refuse(`A nick cannot start with ${JSON.stringify(nick.charAt(0))}`);
    if (reservedNicks.includes(nick.toLowerCase())) this.refuse(`The nick ${nick} is reserved`);
    const other = this.link.findUser(nick);
    return other && other !== holder ? this.refuse(`The nick ${nick} is in use`) : nick;
  }

  ident(ident: string): string {
    return this.lengthAndCharacters('ident', ident, this.link.limits.identLength, this.link.limits.identChars);
  }

  host(host: string): string {
    return this.lengthAndCharacters('host', host, this.link.limits.hostLength, this.link.limits.hostChars);
  }

  word(what: string, word: string): string {
    return isWord(word)
      ? word
      : this.refuse(`${what} cannot be empty, start with a colon, or hold a space or line break`);
  }

  /** Free text on one line, clipped so that it fits beside `others` both on the link and at a client. */
  text(text: string, source: Actor, others: string, maxBytes = Infinity): string {
    const byteLength = (part: string) => this.link.byteLength(part);
    const room = this.room(source, others, byteLength) - FRAME_BYTES;
    return clip(oneLine(text), Math.min(room, maxBytes), byteLength);
  }

  /** A topic is stored whole if it fits on the link. The IRCd itself cuts the line that tells its clients. */
  topic(text: string, source: Actor, channel: Channel, setter: string): string {
    const { link } = this;
    const frame = `:${source.id} FTOPIC ${channel.name} ${TIMESTAMP} ${TIMESTAMP} ${setter} :`;
    const room = Math.min(link.limits.lineBytes - link.byteLength(frame), link.limits.topicLength);
    return clip(oneLine(text), room, (part) => link.byteLength(part));
  }

  /** A message's text in pieces, each of which fits after `:source others :`. */
  pieces(text: string, source: Actor, others: string): string[] {
    const byteLength = (part: string) => this.link.byteLength(part);
    // Most messages fit whatever the names cost. Not counting their bytes saves a tenth of a relayed message's time.
    if (byteLength(text) <= this.room(source, others, mostBytes)) return [text];
    return splitMessage(text, this.room(source, others, byteLength), byteLength);
  }

  refuse(reason: string): never {
    throw new TrestleError(`${reason} on ${this.network}.`);
  }

  /** The bytes left for text after `:source others :`. */
  private room(source: Actor, others: string, byteLength: (text: string) => number): number {
    const { clientLineBytes, lineBytes } = this.link.limits;
    const prefix = source.kind === 'user' ? source.hostmask : source.name;
    const frame = byteLength(others) + ':  :'.length;
    return Math.min(clientLineBytes - byteLength(prefix), lineBytes - source.id.length) - frame;
  }

  private lengthAndCharacters(what: string, value: string, maxBytes: number, allowed: RegExp): string {
    const illegal = [...value].find((char) => !allowed.test(char));
    if (illegal) this.refuse(`The ${what} ${JSON.stringify(value)} cannot hold ${JSON.stringify(illegal)}`);
    if (this.link.byteLength(value) > maxBytes)
      this.refuse(`The ${what} ${value} is longer than the limit of ${maxBytes}`);
    return this.word(`The ${what}`, value);
  }
}
