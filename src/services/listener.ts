import type { Owner } from '../hooks/activity.ts';
import type { Irc } from '../network/irc.ts';

/**
 * Handles a line that matched a listener's pattern. `source` is the speaker's UID, and `groups` are the pattern's named
 * groups. `line.channel` is undefined in private. If the handler returns a string, the bot replies with it.
 */
export type ListenerHandler = (
  irc: Irc,
  source: string,
  groups: Readonly<Record<string, string | undefined>>,
  line: { readonly channel: string | undefined; readonly text: string },
) => unknown;

/** The options of `addListener`. */
export interface ListenerOptions {
  /** The listener hears only what follows the bot's nick in a channel, and private messages. It hears no commands. */
  readonly addressed?: boolean;
}

export interface Listener {
  readonly pattern: RegExp;
  readonly handler: ListenerHandler;
  readonly addressed: boolean;
  readonly owner: Owner;
}
