import type { ServiceConfig } from '../config/schema.ts';
import type { Irc } from '../network/irc.ts';
import type { User } from '../state/views.ts';
import type { ArgumentSpecs, CommandHandler, CommandOptions, FlagSpecs } from './command.ts';
import type { ListenerHandler, ListenerOptions } from './listener.ts';

type None = Record<never, never>;

/**
 * A service bot, as one plugin holds it. Get one from `plugin.registerService` or `plugin.mainBot`. What the plugin
 * adds through it goes when the plugin is unloaded.
 */
export interface ServiceBot {
  /** The service's name, which is also that of its config block. */
  readonly name: string;
  /**
   * Returns the user who speaks for the service on that network. That is its own bot, or the main bot if the service
   * has no nick. It is undefined while that bot is offline.
   */
  user(irc: Irc): User | undefined;
  /** Returns the bot's keys of the config, such as `prefix`, with that network's overrides applied. */
  configFor(irc: Irc): Readonly<ServiceConfig>;
  /**
   * Returns what follows `Nick:`, `Nick,` or `@Nick` if the text starts with the bot's nick, and otherwise undefined.
   */
  addressedText(irc: Irc, text: string): string | undefined;
  /**
   * Adds a command, and returns a function that removes it. A name of several words makes a subcommand. See
   * docs/writing-plugins.md#commands.
   */
  addCmd<const Args extends ArgumentSpecs = None, const Flags extends FlagSpecs = None>(
    name: string,
    options: CommandOptions<Args, Flags>,
    handler: CommandHandler<Args, Flags>,
  ): () => void;
  /**
   * Calls `handler` for each line in the bot's channels that matches `pattern`. Returns a function that removes the
   * listener. See docs/writing-plugins.md#listeners.
   */
  addListener(pattern: RegExp, handler: ListenerHandler, options?: ListenerOptions): () => void;
  /**
   * Handles `line` as if the user `source` had sent it to this bot, in `channel` if one is given.
   *
   * With `network`, the command runs on that network and the replies come back to this one. The user keeps the
   * permissions that they have here, and has no channel rank there.
   */
  runCommand(irc: Irc, source: string, line: string, options?: { channel?: string; network?: Irc }): void;
  /** Keeps the bot in a channel whenever the channel has users. The bot returns after a kick or a new link. */
  addPersistentChannel(irc: Irc, channel: string): void;
  /** Undoes `addPersistentChannel`. The bot leaves, unless the config or another plugin wants it there. */
  removePersistentChannel(irc: Irc, channel: string): void;
  /**
   * Sends a PRIVMSG from this bot, or from Trestle's server if the bot is not online yet. It does nothing for the UID
   * of a user who has left, or for a persistent channel that is empty or whose link is down. Any other unknown target
   * throws.
   */
  msg(irc: Irc, target: string, text: string): void;
  /** Sends a NOTICE from this bot, by the same rules as `msg`. */
  notice(irc: Irc, target: string, text: string): void;
}
