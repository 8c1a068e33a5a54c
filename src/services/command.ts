import type { Irc } from '../network/irc.ts';
import type { Rate } from '../rate-limiter.ts';
import type { Channel, User } from '../state/views.ts';

/** A channel on this or another network, written `#channel` or `network#channel`. It need not exist. */
export interface NetworkChannel {
  readonly irc: Irc;
  readonly channel: string;
}

/** The kinds of argument that a command can declare, and what the handler gets for each. */
export interface ArgumentKinds {
  word: string;
  /** The rest of the line, as typed. */
  text: string;
  /** The rest of the line, in words. Flags among them are still read. */
  words: string[];
  integer: number;
  /** Such as `90`, `15m` or `1w2d`, in seconds. */
  duration: number;
  /** Someone online, by nick or UID. */
  user: User;
  /** One that exists. */
  channel: Channel;
  channelName: string;
  networkChannel: NetworkChannel;
  network: Irc;
  /** A hostmask or extended mask that parses. */
  mask: string;
}

export type ArgumentKind = keyof ArgumentKinds;

/** Name to kind, in order. A `?` after the kind makes it optional. */
export type ArgumentSpecs = Readonly<Record<string, ArgumentKind | `${ArgumentKind}?`>>;

/** Name to kind. A `switch` takes no value. */
export type FlagSpecs = Readonly<Record<string, Exclude<ArgumentKind, 'text' | 'words'> | 'switch'>>;

/** A command's declared arguments and flags, resolved. */
export type CommandValues<Args extends ArgumentSpecs, Flags extends FlagSpecs> = {
  readonly [Name in keyof Args]: Args[Name] extends `${infer Kind extends ArgumentKind}?`
    ? ArgumentKinds[Kind] | undefined
    : ArgumentKinds[Args[Name] & ArgumentKind];
} & {
  readonly [Name in keyof Flags]: Flags[Name] extends ArgumentKind ? ArgumentKinds[Flags[Name]] | undefined : boolean;
};

export interface CommandOptions<Args extends ArgumentSpecs = ArgumentSpecs, Flags extends FlagSpecs = FlagSpecs> {
  /** Its first sentence is the summary in `list`. Line breaks are kept. */
  readonly help: string;
  readonly args?: Args;
  readonly flags?: Flags;
  /** With `{ q: 'quiet' }`, `-q` stands for `--quiet`. */
  readonly shortFlags?: Readonly<Record<string, NoInfer<keyof Flags & string>>>;
  /** By default made from `args` and `flags`. Without those, each `<word>` in it is a required argument. */
  readonly usage?: string;
  /** Whole command lines, shown by `help`. */
  readonly examples?: readonly string[];
  readonly aliases?: readonly string[];
  /** The caller needs any one of these. */
  readonly permission?: string | readonly string[];
  /** Permissions that the handler checks itself, each with what it allows, for `help` and the reference. */
  readonly handlerPermissions?: Readonly<Record<string, string>>;
  /** The caller needs this status, or a higher one, in the first channel argument, or else where the command was given. */
  readonly rank?: 'voice' | 'halfop' | 'op' | 'admin' | 'owner';
  /** For each user. */
  readonly rateLimit?: Rate;
  /** Refused in channels, as for a command that takes a password. */
  readonly privateOnly?: boolean;
  /** Shown with its summary in `list`. */
  readonly featured?: boolean;
}

/** `source` is the caller's UID, `args` the words after the command, and `channel` where it was given, if in one. */
export type CommandHandler<Args extends ArgumentSpecs = ArgumentSpecs, Flags extends FlagSpecs = FlagSpecs> = (
  irc: Irc,
  source: string,
  args: readonly string[],
  values: CommandValues<Args, Flags>,
  call: { readonly channel: string | undefined },
) => unknown;
