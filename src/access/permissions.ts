import type { Settings } from '../config/schema.ts';
import type { Masks } from '../masks/masks.ts';
import type { Irc } from '../network/irc.ts';
import type { Network } from '../network/network.ts';
import { foldAscii } from '../state/casemap.ts';

/** Mask to permission globs. */
export type Grants = Readonly<Record<string, readonly string[]>>;

/** Decides who has a permission. Nothing is cached, so a grant ends as soon as its config, plugin or match does. */
export class Permissions {
  private readonly defaults = new Set<{ grants: Grants }>();

  constructor(
    private readonly masks: Masks<Irc>,
    private readonly settings: () => Settings,
  ) {}

  addDefaults(grants: Grants): () => void {
    for (const mask of Object.keys(grants)) this.masks.parse(mask);
    const entry = { grants };
    this.defaults.add(entry);
    return () => this.defaults.delete(entry);
  }

  /** A remote caller has the permissions that they have on their own network. */
  allows(irc: Network, uid: string, anyOf: readonly string[]): boolean {
    const elsewhere = irc.remoteCallers.hasPermission(uid, anyOf);
    if (elsewhere !== undefined) return elsewhere;
    const user = irc.users.get(uid);
    if (!user) return false;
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
