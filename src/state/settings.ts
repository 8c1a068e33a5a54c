/** A channel's modes that are neither lists nor statuses: letter to argument. A change makes a new one. */
export type Settings = ReadonlyMap<string, string | null>;

export const NO_SETTINGS: Settings = new Map();

const MAX_SHARED = 256;

/** Most channels have one of a few sets of flags, such as `+nt`, and share one object for it. */
export class SharedSettings {
  /** For each shared set, the one that follows by adding a flag. */
  private readonly successors = new Map([[NO_SETTINGS, new Map<string, Settings>()]]);

  with(settings: Settings, letter: string, argument: string | null): Settings {
    const successors = argument === null ? this.successors.get(settings) : undefined;
    const shared = successors?.get(letter);
    if (shared) return shared;
    const changed = new Map(settings).set(letter, argument);
    if (successors && this.successors.size < MAX_SHARED) {
      successors.set(letter, changed);
      this.successors.set(changed, new Map());
    }
    return changed;
  }

  without(settings: Settings, letter: string): Settings {
    const changed = new Map(settings);
    changed.delete(letter);
    return changed;
  }
}
