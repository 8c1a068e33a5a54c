import type { Dialect, Link, User } from 'trestle-irc/protocol';
import { restoreByUser, type SavedByUser, saveByUser } from '../shared/saved.ts';
import type { ServerTokens } from './servers.ts';

/** What the module knows of users besides the state. */
export class UserMemory {
  /** The host that a user shows while +x is set. */
  readonly cloaks = new WeakMap<User, string>();
  readonly formerNicks = new WeakMap<User, string>();
  /** The number in the last UID that we made up. */
  serial = 0;
}

interface Saved {
  readonly cloaks: SavedByUser<string>;
  readonly formerNicks: SavedByUser<string>;
  readonly serial: number;
  readonly theirTokens: readonly (readonly [token: string, sid: string])[];
  readonly ourTokens: readonly (readonly [sid: string, token: number])[];
  readonly lastToken: number;
}

export function saving(link: Link, tokens: ServerTokens, users: UserMemory): Pick<Dialect, 'save' | 'restore'> {
  return {
    save: (): Saved => ({
      cloaks: saveByUser(link, users.cloaks),
      formerNicks: saveByUser(link, users.formerNicks),
      serial: users.serial,
      theirTokens: Array.from(tokens.theirs, ([token, { sid }]) => [token, sid]),
      ourTokens: Array.from(tokens.ours, ([{ sid }, token]) => [sid, token]),
      lastToken: tokens.last,
    }),

    restore(saved: Saved) {
      restoreByUser(link, users.cloaks, saved.cloaks);
      restoreByUser(link, users.formerNicks, saved.formerNicks);
      users.serial = saved.serial;
      for (const [token, sid] of saved.theirTokens) tokens.theirs.set(token, link.server(sid));
      for (const [sid, token] of saved.ourTokens) tokens.ours.set(link.server(sid), token);
      tokens.last = saved.lastToken;
    },
  };
}
