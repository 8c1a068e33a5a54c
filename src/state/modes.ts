/**
 * Says when a mode takes an argument.
 * - `flag`: never has an argument.
 * - `setParam`: has one when set, like `+l`.
 * - `param`: has one when set and when unset, like `+k`.
 * - `list`: a list of masks, like `+b`.
 * - `status`: given to a member, like `+o`.
 */
export type ModeKind = 'flag' | 'setParam' | 'param' | 'list' | 'status';

/** One channel mode or user mode of a network. docs/modes.md lists them for each IRCd. */
export interface Mode {
  /** A name such as `op`, `secret` or `ban`, which is the same on every IRCd. */
  readonly name: string;
  readonly letter: string;
  readonly kind: ModeKind;
  /** For a status: its symbol, such as `@`. */
  readonly prefix?: string;
  /** The rank of a status that has an unusual name. The usual ones run from voice (10000) to owner (50000). */
  readonly rank?: number;
  /** Whether the IRCd may lack it without telling its links. It then ignores the mode. */
  readonly optional?: boolean;
  /**
   * Whether the IRCd itself applies this user mode, such as `+g`, to messages from Trestle's clients. It then also
   * checks the user's accept list.
   */
  readonly stopsRemoteSenders?: boolean;
}

/**
 * One change of a mode, such as `['+o', uid]` or `['-m', null]`. Hooks give the mode's letter. Operations also take its
 * name, as in `['+op', uid]`.
 */
export type ModeChange = readonly [mode: string, argument: string | null];

/**
 * How an IRCd changes the channel modes that it is sent before it stores them. The IRCd does not report this, so its
 * protocol module must declare it.
 */
export interface StorageRules {
  /** The argument that the IRCd stores for this one, such as a shortened mask. By default, the same. */
  readonly storedArgument?: (mode: Mode, argument: string) => string;
  /**
   * Whether the entry `wide` stands in for `narrow` on a list, which then holds only `wide`. Removing `wide` also
   * removes `narrow`. Both are given in lower case.
   */
  readonly coversMask?: (wide: string, narrow: string) => boolean;
  /** Whether a list can hold masks that differ only in case. */
  readonly caseSensitiveLists?: boolean;
  /** Groups of flags, by name, where setting one unsets the others. In a merge, the one that is named first stays. */
  readonly exclusiveModes?: readonly (readonly string[])[];
}

/** The channel modes or the user modes of one network. */
export interface Modes extends Iterable<Mode> {
  /** Finds a mode by its name or its letter. */
  get(nameOrLetter: string): Mode | undefined;
  /** The modes that are given to members, such as op and voice. The highest comes first. */
  readonly statuses: readonly Mode[];
  /**
   * Returns the rank of a status, which is a number that is greater for a higher status. `voice`, `halfop`, `op`,
   * `admin` and `owner` have a rank even on a network that lacks them.
   */
  rankOf(nameOrLetter: string): number | undefined;
  /**
   * Turns the words of a mode line, such as `['+ov-m', 'a', 'b']`, into changes. An unknown letter is taken to have no
   * argument. A mode whose argument is missing is left out, except that `-k` and its like get `*`.
   */
  parse(words: readonly string[]): ModeChange[];
  /** Returns what the IRCd stores when it is sent this argument. The IRCd may shorten a mask, or lower a limit. */
  storedArgument(nameOrLetter: string, argument: string): string;
  /**
   * Some modes exclude each other, so that setting one unsets the rest. This returns the names of all in this mode's
   * group, or an empty list if it is in none. When two channels merge, the mode that comes first stays.
   */
  exclusiveGroup(nameOrLetter: string): readonly string[];
}

const USUAL_RANKS = new Map([
  ['voice', 10000],
  ['halfop', 20000],
  ['op', 30000],
  ['admin', 40000],
  ['owner', 50000],
]);

export function takesArgument(mode: Mode, adding: boolean): boolean {
  return mode.kind !== 'flag' && (adding || mode.kind !== 'setParam');
}

const NO_NAMES: readonly string[] = [];

const rank = (mode: Mode) => mode.rank ?? USUAL_RANKS.get(mode.name) ?? 0;

export class ModeTable implements Modes {
  readonly statuses: readonly Mode[];
  private readonly index = new Map<string, Mode>();

  constructor(
    private readonly modes: readonly Mode[],
    private readonly rules: StorageRules = {},
  ) {
    for (const mode of modes) this.index.set(mode.name, mode).set(mode.letter, mode);
    this.statuses = modes.filter((mode) => mode.kind === 'status').sort((a, b) => rank(b) - rank(a));
  }

  [Symbol.iterator](): Iterator<Mode> {
    return this.modes.values();
  }

  get(nameOrLetter: string): Mode | undefined {
    return this.index.get(nameOrLetter);
  }

  /** The letter for a name. A letter stands for itself, known or not. */
  letterOf(nameOrLetter: string): string | undefined {
    return nameOrLetter.length === 1 ? nameOrLetter : this.index.get(nameOrLetter)?.letter;
  }

  rankOf(nameOrLetter: string): number | undefined {
    const mode = this.index.get(nameOrLetter);
    return mode?.kind === 'status' ? rank(mode) : USUAL_RANKS.get(nameOrLetter);
  }

  storedArgument(nameOrLetter: string, argument: string): string {
    const mode = this.index.get(nameOrLetter);
    return (mode && this.rules.storedArgument?.(mode, argument)) ?? argument;
  }

  exclusiveGroup(nameOrLetter: string): readonly string[] {
    const name = this.index.get(nameOrLetter)?.name ?? '';
    return this.rules.exclusiveModes?.find((group) => group.includes(name)) ?? NO_NAMES;
  }

  /** The status letters among `letters`, once each, highest first. */
  sortStatus(letters: string): string {
    let sorted = '';
    for (const { letter } of this.statuses) if (letters.includes(letter)) sorted += letter;
    return sorted;
  }

  parse(words: readonly string[]): ModeChange[] {
    const changes: ModeChange[] = [];
    let sign = '+';
    let next = 1;
    for (const letter of words[0] ?? '') {
      if (letter === '+' || letter === '-') {
        sign = letter;
        continue;
      }
      const mode = this.index.get(letter);
      if (!mode || !takesArgument(mode, sign === '+')) {
        changes.push([sign + letter, null]);
        continue;
      }
      const argument = words[next++];
      if (argument) changes.push([sign + letter, argument]);
      else if (sign === '-' && mode.kind === 'param') changes.push([sign + letter, '*']);
    }
    return changes;
  }
}

/** Returns the words of a mode line, such as `['+ov-m', 'a', 'b']`. */
export function formatModes(changes: Iterable<ModeChange>): string[] {
  let letters = '';
  let sign = '';
  const words: string[] = [];
  for (const [mode, argument] of changes) {
    letters += mode.charAt(0) === sign ? mode.slice(1) : mode;
    sign = mode.charAt(0);
    if (argument !== null) words.push(argument);
  }
  return [letters || '+', ...words];
}
