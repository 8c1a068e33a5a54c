import type { ServiceConfig } from '../config/schema.ts';
import type { Irc } from '../network/irc.ts';
import type { User } from '../state/views.ts';
import type { ArgumentSpecs, CommandHandler, CommandOptions, FlagSpecs } from './command.ts';
import type { ListenerHandler, ListenerOptions } from './listener.ts';

type None = Record<never, never>;

/** A service bot, as one plugin holds it. What the plugin adds through it goes when the plugin is unloaded. */
export interface ServiceBot {
  /** The service's name, which is also that of its config block. */
  readonly name: string;
  /** The user who speaks for the service on that network: its own bot, or the main one. */
  user(irc: Irc): User | undefined;
  /** The bot's keys of the config, such as `prefix`, with that network's overrides. */
  configFor(irc: Irc): Readonly<ServiceConfig>;
  /** What follows `Nick:`, `Nick,` or `@Nick ` in a line that starts with the bot's nick, and otherwise undefined. */
  addressedText(irc: Irc, text: string): string | undefined;
  /** A name of several words makes a subcommand. Returns a function that removes the command. */
  addCmd<const Args extends ArgumentSpecs = None, const Flags extends FlagSpecs = None>(
    name: string,
    options: CommandOptions<Args, Flags>,
    handler: CommandHandler<Args, Flags>,
  ): () => void;
  /** Tries `pattern` on each line in the bot's channels. */
  addListener(pattern: RegExp, handler: ListenerHandler, options?: ListenerOptions): () => void;
  /**
   * Handles `line` as if the user had sent it to this bot, in `channel` if one is given. With `network`, it runs there
   * with the permissions that the user has here, and no channel rank; the replies come back here.
   */
  runCommand(irc: Irc, source: string, line: string, options?: { channel?: string; network?: Irc }): void;
  /** Keeps the bot in a channel whenever the channel has users, across kicks and relinks. */
  addPersistentChannel(irc: Irc, channel: string): void;
  /** The bot leaves, unless the config or another plugin wants it there. */
  removePersistentChannel(irc: Irc, channel: string): void;
  /** Does nothing for a persistent channel that is empty now, or for the UID of a user who has left. */
  msg(irc: Irc, target: string, text: string): void;
  notice(irc: Irc, target: string, text: string): void;
}
