import type { Settings } from '../config/schema.ts';
import type { Irc } from '../network/irc.ts';
import { foldAscii } from '../state/casemap.ts';
import type { User } from '../state/views.ts';
import type { Masks } from './masks.ts';

/** Mask to permission globs. */
export type Grants = Readonly<Record<string, readonly string[]>>;

/** Answers from the present config, plugins and state each time, so nothing needs revoking. */
export class Permissions {
  private readonly defaults = new Set<{ grants: Grants }>();

  constructor(
    private readonly masks: Masks,
    private readonly settings: () => Settings,
  ) {}

  addDefaults(grants: Grants): () => void {
    for (const mask of Object.keys(grants)) this.masks.parse(mask);
    const entry = { grants };
    this.defaults.add(entry);
    return () => this.defaults.delete(entry);
  }

  allows(irc: Irc, user: User, anyOf: readonly string[]): boolean {
    const { login, permissions, permissions_merge_defaults } = this.settings();
    if (login.user && foldAscii(user.login) === foldAscii(login.user)) return true;
    const grantedBy = (grants: Grants) =>
      Object.entries(grants).some(
        ([mask, globs]) =>
          globs.some((glob) => anyOf.some((wanted) => irc.matchText(glob, wanted))) &&
          this.masks.matches(mask, irc, user),
      );
    return (
      grantedBy(permissions) ||
      (permissions_merge_defaults && [...this.defaults].some(({ grants }) => grantedBy(grants)))
    );
  }
}
