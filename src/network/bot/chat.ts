import type { User } from '../../state/views.ts';
import type { MessageKind, Sender } from './posts.ts';

/** A message that a plugin gives to a bot connection. */
export interface Draft {
  /** One line, which may hold IRC's formatting codes. A long one becomes several messages. */
  readonly text: string;
  /** The default is `message`. */
  readonly kind?: MessageKind;
  /** Whose words these are, if not the bot's. */
  readonly sender?: Sender;
  /** With `usesTemplates`: makes the line that shows the text, or a piece of it. The default is `<name> text`. */
  readonly template?: (text: string) => string;
  /** Gives the service's id of the message that this one answers. It is called when this one's turn has come. */
  readonly replyTo?: () => string | undefined;
  /** Gives the person here whom a word of the text names. `isAddress` is true for `@nick`, and a leading `nick:`. */
  readonly findMention?: (word: string, isAddress: boolean) => User | undefined;
  /** Receives the service's id, if it gave one. Messages that were merged into one post share an id. */
  readonly onSent?: (id: string, wasMerged: boolean) => void;
  readonly onRefused?: (reason: string) => void;
}

/**
 * Messages with their structure, on a bot connection whose module takes them. All calls wait in the send queue, and
 * cause no hook. A `target` is a channel, perhaps after a status symbol, or a UID.
 */
export interface Chat {
  /** Whether the service needs a finished line to show who wrote a message, as IRC does. */
  readonly usesTemplates: boolean;
  /** The only channels that there are, if the service's config lists them. */
  readonly rooms: readonly string[] | undefined;
  post(target: string, draft: Draft): void;
  /** Adds the bot's reaction to a message. If the service lacks that emoji, `instead` is posted. */
  react(target: string, id: () => string | undefined, emoji: string, instead?: Draft): void;
  unreact(target: string, id: () => string | undefined, emoji: string): void;
  /** Deletes a message of the bot's, if the service can. */
  redact(target: string, id: () => string | undefined): void;
}
