import type { Settings } from '../config/schema.ts';
import { matchGlob } from '../masks/glob.ts';
import type { Masks } from '../masks/masks.ts';
import type { Irc } from '../network/irc.ts';
import type { Network } from '../network/network.ts';
import { foldAscii } from '../state/casemap.ts';
import type { User } from '../state/views.ts';

/**
 * Maps a mask to the permissions of the users who match it, as in `{ $ircop: ['greeter.*'] }`. A permission may be a
 * glob. See docs/permissions.md.
 */
export type Grants = Readonly<Record<string, readonly string[]>>;

export interface Grant {
  readonly mask: string;
  readonly globs: readonly string[];
  /** The plugin that makes it by default, unless it is from the config. */
  readonly plugin?: string;
  /** Set for the account `login.user`, whose name stands in `mask` but need not be a valid one. */
  readonly isLoginUser?: boolean;
}

const listOf = (grants: Grants, plugin?: string): Grant[] =>
  Object.entries(grants).map(([mask, globs]) => ({ mask, globs, plugin }));

/** Decides who has a permission. Nothing is cached, so a grant ends as soon as its config, plugin or match does. */
export class Permissions {
  private readonly defaults = new Set<readonly Grant[]>();

  constructor(
    private readonly masks: Masks<Irc>,
    private readonly settings: () => Settings,
  ) {}

  addDefaults(grants: Grants, plugin: string): () => void {
    for (const mask of Object.keys(grants)) this.masks.parse(mask);
    const list = listOf(grants, plugin);
    this.defaults.add(list);
    return () => this.defaults.delete(list);
  }

  allows(irc: Network, uid: string, anyOf: readonly string[]): boolean {
    const elsewhere = irc.remoteCallers.hasPermission(uid, anyOf);
    if (elsewhere !== undefined) return elsewhere;
    const user = irc.users.get(uid);
    if (!user) return false;
    return this.all().some(
      (grant) =>
        grant.globs.some((glob) => anyOf.some((wanted) => irc.matchText(glob, wanted))) &&
        this.applies(grant, irc, user),
    );
  }

  /** For a token. It has no nick, host or status, so only the grants to its account, or to everyone, can count. */
  allowsAccount(account: string, anyOf: readonly string[]): boolean {
    const masks = ['*!*@*', '$pylinkacc', `$pylinkacc:${account}`, account].map(foldAscii);
    return this.all().some(
      ({ mask, globs }) =>
        masks.includes(foldAscii(mask)) &&
        globs.some((glob) => anyOf.some((wanted) => matchGlob(foldAscii(glob), foldAscii(wanted)))),
    );
  }

  grantsTo(irc: Irc, user: User): Grant[] {
    return this.all().filter((grant) => this.applies(grant, irc, user));
  }

  private applies({ mask, isLoginUser }: Grant, irc: Irc, user: User): boolean {
    return isLoginUser ? foldAscii(user.login) === foldAscii(mask) : this.masks.matches(mask, irc, user);
  }

  private all(): Grant[] {
    const { login, permissions, permissions_merge_defaults } = this.settings();
    return [
      ...(login.user ? [{ mask: login.user, globs: ['*'], isLoginUser: true }] : []),
      ...listOf(permissions),
      ...(permissions_merge_defaults ? [...this.defaults].flat() : []),
    ];
  }
}
