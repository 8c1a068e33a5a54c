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

/** Things found by a name in any case. */
export interface NameIndex<Value> {
  readonly size: number;
  get(name: string): Value | undefined;
  has(name: string): boolean;
  values(): IterableIterator<Value>;
}

export class CaseMap<Value> implements NameIndex<Value> {
  private readonly entries = new Map<string, Value>();

  constructor(private readonly fold: Fold) {}

  get size(): number {
    return this.entries.size;
  }

  get(name: string): Value | undefined {
    // Most names are their own folded form.
    return this.entries.get(name) ?? this.getFolded(name);
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  private getFolded(name: string): Value | undefined {
    const key = this.fold(name);
    return key === name ? undefined : this.entries.get(key);
  }

  set(name: string, value: Value): void {
    this.entries.set(this.fold(name), value);
  }

  delete(name: string): boolean {
    return this.entries.delete(this.fold(name));
  }

  values(): IterableIterator<Value> {
    return this.entries.values();
  }
}
