/** A channel's modes that are neither lists nor statuses: letter to argument. A change makes a new one. */
export type SimpleModes = ReadonlyMap<string, string | null>;

export const NO_SIMPLE_MODES: SimpleModes = new Map();

const MAX_SHARED = 256;

/** Most channels have one of a few sets of flags, such as `+nt`, and share one object. It saves 130 bytes a channel. */
export class SimpleModesCache {
  /** For each shared set, the one that follows by adding a flag. */
  private readonly successors = new Map([[NO_SIMPLE_MODES, new Map<string, SimpleModes>()]]);

  with(modes: SimpleModes, letter: string, argument: string | null): SimpleModes {
    const successors = argument === null ? this.successors.get(modes) : undefined;
    const shared = successors?.get(letter);
    if (shared) return shared;
    const changed = new Map(modes).set(letter, argument);
    if (successors && this.successors.size < MAX_SHARED) {
      successors.set(letter, changed);
      this.successors.set(changed, new Map());
    }
    return changed;
  }

  without(modes: SimpleModes, letter: string): SimpleModes {
    const changed = new Map(modes);
    changed.delete(letter);
    return changed;
  }
}
