import type { Irc } from '../network/irc.ts';
import type { Rate } from '../rate-limiter.ts';
import type { Channel, User } from '../state/views.ts';

/** A channel on this or another network, written `#channel` or `network#channel`. It need not exist. */
export interface NetworkChannel {
  readonly irc: Irc;
  readonly channel: string;
}

/** The kinds of argument that a command can declare, and the value that the handler gets for each. */
export interface ArgumentKinds {
  /** One word. */
  word: string;
  /** The rest of the line as it was typed, even if it holds something that looks like a flag. */
  text: string;
  /** The rest of the line, split into words. Flags among them are read as flags and left out. */
  words: string[];
  /** A whole number. */
  integer: number;
  /** A length of time such as `90`, `15m` or `1w2d`. The handler gets it in seconds. */
  duration: number;
  /** A user who is online, given by nick or UID. */
  user: User;
  /** A channel that exists. */
  channel: Channel;
  /** The name of a channel, which need not exist. */
  channelName: string;
  /** A channel on any network, given as `#channel` or `network#channel`. */
  networkChannel: NetworkChannel;
  /**
   * Like `networkChannel`, but the network may be gone from the config. `irc` is then undefined. `network` is the
   * name as it was typed, or the caller's network. Use it for a command that shows or removes stored data.
   */
  storedChannel: { readonly irc: Irc | undefined; readonly network: string; readonly channel: string };
  /** A network, given by its name in the config. */
  network: Irc;
  /** A mask that parses, as in docs/masks.md. */
  mask: string;
}

/** The name of a kind of argument, such as `'user'`. */
export type ArgumentKind = keyof ArgumentKinds;

/**
 * Maps the name of each argument to its kind, in order. A `?` after the kind makes the argument optional, as in
 * `{ target: 'user', reason: 'text?' }`.
 */
export type ArgumentSpecs = Readonly<Record<string, ArgumentKind | `${ArgumentKind}?`>>;

/**
 * Maps the name of each flag to its kind. A `switch` takes no value, so `{ quiet: 'switch', by: 'user' }` reads
 * `--quiet` and `--by alice`. The word `--` ends the flags.
 */
export type FlagSpecs = Readonly<Record<string, Exclude<ArgumentKind, 'text' | 'words'> | 'switch'>>;

/**
 * The values of a command's arguments and flags, by name. One that was left out is undefined, or false for a switch.
 */
export type CommandValues<Args extends ArgumentSpecs, Flags extends FlagSpecs> = {
  readonly [Name in keyof Args]: Args[Name] extends `${infer Kind extends ArgumentKind}?`
    ? ArgumentKinds[Kind] | undefined
    : ArgumentKinds[Args[Name] & ArgumentKind];
} & {
  readonly [Name in keyof Flags]: Flags[Name] extends ArgumentKind ? ArgumentKinds[Flags[Name]] | undefined : boolean;
};

/** Declares a command. Trestle makes the help from this, and enforces it before the handler runs. */
export interface CommandOptions<Args extends ArgumentSpecs = ArgumentSpecs, Flags extends FlagSpecs = FlagSpecs> {
  /** The text that `help` shows. Its first sentence is the summary in `list`. Line breaks are kept. */
  readonly help: string;
  /** The command's arguments. With `{}`, any argument is refused. */
  readonly args?: Args;
  /** The command's flags, such as `--quiet`. */
  readonly flags?: Flags;
  /** With `{ q: 'quiet' }`, `-q` stands for `--quiet`. */
  readonly shortFlags?: Readonly<Record<string, NoInfer<keyof Flags & string>>>;
  /**
   * Replaces the usage that Trestle makes from `args` and `flags`. In a command without `args`, each `<word>` before
   * the first `[` is a required argument.
   */
  readonly usage?: string;
  /** Whole command lines, shown by `help`. */
  readonly examples?: readonly string[];
  /** Other names for the command. */
  readonly aliases?: readonly string[];
  /** The permission that the caller needs. If it is a list, any one of them will do. */
  readonly permission?: string | readonly string[];
  /**
   * Maps each permission that the handler checks itself to what it allows. `help` shows these, but Trestle does not
   * enforce them.
   */
  readonly handlerPermissions?: Readonly<Record<string, string>>;
  /**
   * The caller needs this channel status or a higher one. It is checked in the first channel argument, or else in the
   * channel where the command was given.
   */
  readonly rank?: 'voice' | 'halfop' | 'op' | 'admin' | 'owner';
  /** How often each user may run the command. */
  readonly rateLimit?: Rate;
  /** Refuses the command in a channel. Set it on a command that takes a password. */
  readonly privateOnly?: boolean;
  /** Makes `list` show the command with its summary. */
  readonly featured?: boolean;
}

/**
 * Runs a command, and may be async. Answer with `irc.reply`, or throw a `TrestleError`.
 * - `source` is the caller's UID.
 * - `args` are the words after the command's name, as typed.
 * - `values` are the declared arguments and flags.
 * - `call.channel` is the channel where the command was given, or undefined in private.
 */
export type CommandHandler<Args extends ArgumentSpecs = ArgumentSpecs, Flags extends FlagSpecs = FlagSpecs> = (
  irc: Irc,
  source: string,
  args: readonly string[],
  values: CommandValues<Args, Flags>,
  call: { readonly channel: string | undefined },
) => unknown;
