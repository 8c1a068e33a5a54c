import type { Rate } from '../../rate-limiter.ts';
import type { Channel, User } from '../../state/views.ts';
import type { Span } from '../../wire/formatting.ts';

/** The kind of a chat message. An `action` is what `/me` sends. */
export type MessageKind = 'message' | 'action' | 'notice';

/** Someone on another network, in whose name the bot speaks. */
export interface Sender {
  /** What to call them here, such as `alice/alpha`. */
  readonly name: string;
  readonly nick: string;
  readonly network: string;
}

/** One message for a service. */
export interface OutgoingMessage {
  readonly kind: MessageKind;
  /** Undefined for the bot's own words. */
  readonly sender: Sender | undefined;
  /** One line with IRC's formatting codes, without the sender's name. */
  readonly text: string;
  /** The same text in runs of one style. A run with `mention` names that person, who should be notified. */
  readonly spans: readonly (Span & { readonly mention?: User })[];
  /** With `usesTemplates`: the finished line, for when the service cannot show the sender. */
  readonly line: string | undefined;
  /** The service's id of the message that this one answers. */
  readonly replyTo: string | undefined;
}

/** What one call to the service carries. */
export interface Post {
  readonly target: User | Channel;
  /** A symbol such as `@`, or empty. */
  readonly status: string;
  /** One message, or several if `canMerge` allowed it. */
  readonly messages: readonly [OutgoingMessage, ...OutgoingMessage[]];
}

/** How fast a service takes posts. Each rate allows at most `count` posts in any `seconds`. */
export interface Pace {
  /** Returns the rates for one channel or person. */
  room(target: User | Channel): readonly Rate[];
  /** The rate for all of them together. */
  readonly overall?: Rate;
  /** How many messages may wait for one room. The default is 100. */
  readonly maxWaiting?: number;
}

/** A module throws this when the service did not take a post, but may later. The post keeps its place in the queue. */
export class TryAgainError extends Error {
  override name = 'TryAgainError';

  /**
   * Give `seconds` if the service named a time to wait, and Trestle always waits and tries again. Without `seconds`,
   * Trestle gives up after about two minutes.
   */
  constructor(
    message: string,
    readonly seconds?: number,
  ) {
    super(message);
  }
}

/** A message from a service. */
export interface IncomingMessage {
  /** Unique in the whole service, since replies and reactions name it. */
  readonly id: string;
  /** The default is `message`. */
  readonly kind?: MessageKind;
  /** The text, which may have many lines. */
  readonly spans: readonly Span[];
  /** Attachments, which are shown by kind and name alone. */
  readonly files?: readonly { readonly kind: string; readonly name?: string }[];
  /** The message that it answers. `nick` and `text` are quoted if Trestle does not remember that one. */
  readonly replyTo?: { readonly id: string; readonly nick?: string; readonly text?: string };
}
