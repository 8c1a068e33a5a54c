export type CaseMapping = 'ascii' | 'rfc1459' | 'strict-rfc1459';

export type Fold = (name: string) => string;

const NON_ASCII = /[^\0-\x7f]/;
const BRACKETS: Record<string, string> = { '{': '[', '}': ']', '|': '\\', '~': '^' };

export const foldAscii: Fold = (name) =>
  NON_ASCII.test(name) ? name.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : name.toLowerCase();

function foldingAlso(brackets: RegExp): Fold {
  const every = new RegExp(brackets, 'g');
  return (name) => foldAscii(brackets.test(name) ? name.replace(every, (char) => BRACKETS[char] ?? char) : name);
}

export const FOLDS: Readonly<Record<CaseMapping, Fold>> = {
  ascii: foldAscii,
  rfc1459: foldingAlso(/[{}|~]/),
  'strict-rfc1459': foldingAlso(/[{}|]/),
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
    return this.entries.get(this.fold(name));
  }

  has(name: string): boolean {
    return this.entries.has(this.fold(name));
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
