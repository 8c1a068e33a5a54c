import type { Irc } from '../network/irc.ts';
import type { User } from '../state/views.ts';
import type { ArgumentSpecs, CommandHandler, CommandOptions, FlagSpecs } from './command.ts';

type None = Record<never, never>;

/** A service bot, as one plugin holds it. What the plugin adds through it goes when the plugin is unloaded. */
export interface ServiceBot {
  /** The service's name, which is also that of its config block. */
  readonly name: string;
  /** The user who speaks for the service on that network: its own bot, or the main one. */
  user(irc: Irc): User | undefined;
  /** A name of several words makes a subcommand. Returns a function that removes the command. */
  addCmd<const Args extends ArgumentSpecs = None, const Flags extends FlagSpecs = None>(
    name: string,
    options: CommandOptions<Args, Flags>,
    handler: CommandHandler<Args, Flags>,
  ): () => void;
  /** Handles `line` as if the user had sent it to this bot, in `channel` if one is given. */
  runCommand(irc: Irc, source: string, line: string, options?: { channel?: string }): void;
  /** Keeps the bot in a channel whenever the channel has users, across kicks and relinks. */
  addPersistentChannel(irc: Irc, channel: string): void;
  /** The bot leaves, unless the config or another plugin wants it there. */
  removePersistentChannel(irc: Irc, channel: string): void;
  msg(irc: Irc, target: string, text: string): void;
  notice(irc: Irc, target: string, text: string): void;
}
