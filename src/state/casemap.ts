import { type CodeFolding, EXACT } from './name-table.ts';

/**
 * A network's rule for which characters are the same letter. `ascii` pairs only A to Z with a to z. The other two also
 * pair the square brackets and the backslash with the curly brackets and the bar, and `rfc1459` adds `^` and `~`.
 */
export type CaseMapping = 'ascii' | 'rfc1459' | 'strict-rfc1459';

export type Fold = (name: string) => string;

const BRACKET_OFFSET = 0x20;

/** Folds ASCII letters, and the characters from `{` to `lastBracket` onto `[` and those after it. */
function folding(lastBracket: string): Fold {
  const limit = lastBracket.charCodeAt(0);
  const foldChar = (char: string) => {
    const code = char.charCodeAt(0);
    return code > limit ? char : code > 0x7a ? String.fromCharCode(code - BRACKET_OFFSET) : char.toLowerCase();
  };
  return (name) => {
    let hasCapital = false;
    for (let i = 0; i < name.length; i++) {
      const code = name.charCodeAt(i);
      if (code > 0x7f || (code > 0x7a && code <= limit)) return foldEach(name, foldChar);
      if (code >= 0x41 && code <= 0x5a) hasCapital = true;
    }
    return hasCapital ? name.toLowerCase() : name;
  };
}

const foldEach = (name: string, foldChar: Fold) => name.replace(/[A-Z{|}~]/g, foldChar);

export const foldAscii: Fold = folding('z');

export const FOLDS: Readonly<Record<CaseMapping, Fold>> = {
  ascii: foldAscii,
  rfc1459: folding('~'),
  'strict-rfc1459': folding('}'),
};

export const foldingOf = (fold: Fold): CodeFolding =>
  EXACT.map((code) => fold(String.fromCharCode(code)).charCodeAt(0));

/** A read-only map whose keys are names in any case, such as `irc.channels`. */
export interface NameIndex<Value> {
  readonly size: number;
  /** Returns the value of this name, if there is one. */
  get(name: string): Value | undefined;
  /** Tells whether there is a value of this name. */
  has(name: string): boolean;
  /** Loops over all the values. */
  values(): IterableIterator<Value>;
}
