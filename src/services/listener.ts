import type { Owner } from '../hooks/activity.ts';
import type { Irc } from '../network/irc.ts';

/** `groups` are the pattern's named groups, and `channel` is undefined in private. A returned string is the reply. */
export type ListenerHandler = (
  irc: Irc,
  source: string,
  groups: Readonly<Record<string, string | undefined>>,
  line: { readonly channel: string | undefined; readonly text: string },
) => unknown;

export interface ListenerOptions {
  /** Only what follows the bot's nick in a channel, and private messages, unless they are commands. */
  readonly addressed?: boolean;
}

export interface Listener {
  readonly pattern: RegExp;
  readonly handler: ListenerHandler;
  readonly addressed: boolean;
  readonly owner: Owner;
}
