import type { User } from '../../state/views.ts';
import type { MessageKind, Sender } from './posts.ts';

/** A message that a plugin gives to `irc.chat.post`. */
export interface Draft {
  /** One line, which may hold IRC's formatting codes. A long one becomes several messages. */
  readonly text: string;
  /** The default is `message`. */
  readonly kind?: MessageKind;
  /** Who wrote the message, if the bot speaks for someone else. */
  readonly sender?: Sender;
  /**
   * If the chat has `usesTemplates`, this makes the line to send from the text, or from each piece of a long text. The
   * default is `<name> text`.
   */
  readonly template?: (text: string) => string;
  /** Returns the service's id of the message that this one answers. It is called just before this one is sent. */
  readonly replyTo?: () => string | undefined;
  /**
   * Returns the user of this network whom a word of the text names. `isAddress` is true for `@nick`, and a leading
   * `nick:`.
   */
  readonly findMention?: (word: string, isAddress: boolean) => User | undefined;
  /** Receives the service's id, if it gave one. Messages that were merged into one post share an id. */
  readonly onSent?: (id: string, wasMerged: boolean) => void;
  /** Receives the reason if the message could not be sent. */
  readonly onRefused?: (reason: string) => void;
}

/**
 * Sends messages with a sender, replies and reactions on a bot connection. Each call waits in the send queue and causes
 * no hook. A `target` is a UID or a channel, perhaps after a status symbol. See
 * docs/writing-bot-connections.md#for-plugins.
 */
export interface Chat {
  /** Whether the writer's name must be put into the text, as on IRC, because the service cannot show it apart. */
  readonly usesTemplates: boolean;
  /** The only channels that there are, if the service's config lists them. */
  readonly rooms: readonly string[] | undefined;
  /** Queues a message. */
  post(target: string, draft: Draft): void;
  /**
   * Adds the bot's reaction to a message. `id` returns the message's id. If the service lacks that emoji, `instead` is
   * posted.
   */
  react(target: string, id: () => string | undefined, emoji: string, instead?: Draft): void;
  /** Takes the bot's reaction back. */
  unreact(target: string, id: () => string | undefined, emoji: string): void;
  /** Deletes a message of the bot's, if the service can. */
  redact(target: string, id: () => string | undefined): void;
}
