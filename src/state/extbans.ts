/** One kind of extended ban on one IRCd. */
export interface ExtbanType {
  /** A name such as `quiet` or `ban_account`, which is the same on every IRCd. */
  readonly name: string;
  /** The ways to write it. Trestle prefers the first. A form that ends in a colon, such as `$a:`, takes an argument. */
  readonly forms: readonly string[];
  /** Whether the argument is itself a ban mask, as for a mute. */
  readonly acting?: boolean;
  /** Whether the IRCd may lack it without telling its links. It then stores such a ban, and ignores it. */
  readonly optional?: boolean;
}

/** An extended ban, split into its type and its argument. */
export interface Extban {
  /** It is undefined if Trestle does not know this kind of extended ban. */
  readonly type: ExtbanType | undefined;
  /** What follows the type, or null if the type takes nothing. */
  readonly argument: string | null;
}

/** The extended bans (extbans) of one network. See docs/modes.md#extbans. */
export interface Extbans extends Iterable<ExtbanType> {
  /**
   * How a negated extban starts, if the IRCd can negate every extban. Examples are `!` in `!R:name`, and `$~` in
   * `$~a:name`.
   */
  readonly negation?: string;
  /**
   * Reads the outermost extban of a mask, or returns undefined for an ordinary mask. `parseBan` reads all of a mask.
   */
  parse(mask: string): Extban | undefined;
  /** Writes the extban of this name as a mask, or returns undefined if the network has no such extban. */
  format(name: string, argument: string | null): string | undefined;
}

export class ExtbanTable implements Extbans {
  /** The first characters of the forms. With these, `parseBan` reads an ordinary mask in 0.25 µs and not 1.2 µs. */
  private readonly initials: ReadonlySet<string>;

  constructor(
    private readonly types: readonly ExtbanType[],
    private readonly syntax: RegExp | undefined,
    readonly negation?: string,
  ) {
    this.initials = new Set(types.flatMap(({ forms }) => forms.map((form) => form.charAt(0))));
  }

  [Symbol.iterator](): Iterator<ExtbanType> {
    return this.types.values();
  }

  parse(mask: string): Extban | undefined {
    for (const type of this.initials.has(mask.charAt(0)) ? this.types : []) {
      for (const form of type.forms) {
        if (!form.endsWith(':')) {
          if (mask === form) return { type, argument: null };
        } else if (mask.startsWith(form)) return { type, argument: mask.slice(form.length) };
      }
    }
    return this.syntax?.test(mask) ? { type: undefined, argument: null } : undefined;
  }

  format(name: string, argument: string | null): string | undefined {
    const forms = this.types.find((type) => type.name === name)?.forms;
    const form = forms?.find((candidate) => candidate.endsWith(':') === (argument !== null));
    return form === undefined ? undefined : form + (argument ?? '');
  }
}
