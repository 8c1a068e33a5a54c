import { randomInt } from 'node:crypto';

/** For each ASCII code, the code that it compares as. */
export type CodeFolding = Uint8Array;

export const EXACT: CodeFolding = Uint8Array.from({ length: 0x80 }, (_, code) => code);

const SLOT = 2;
const FIRST_CAPACITY = 16;

const emptySlots = (length: number): undefined[] => new Array(length).fill(undefined);

/**
 * Finds records by name. Nearly every line costs a few of these look-ups, and their time is that of the cache misses:
 * a `Map` visits each string that it passes, where this compares hashes that lie beside the records. It also folds case
 * as it hashes, so no folded copy is made or kept.
 *
 * It is open addressing with linear probing. Of two records with one name, the later one is found.
 */
export class NameTable<Item extends object> {
  size = 0;
  /** Hash and record in turn. A free slot has no record; testing one for truth, not for undefined, would visit it. */
  private slots: (number | Item | undefined)[] = emptySlots(FIRST_CAPACITY * SLOT);
  /** Unknown to users, who could otherwise pick names that all share a slot. */
  private readonly seed = randomInt(2 ** 30);

  constructor(
    private readonly nameOf: (item: Item) => string,
    /** It may change only while the table is empty. */
    public folding: CodeFolding,
  ) {}

  get(name: string): Item | undefined {
    const hash = this.hash(name);
    for (let at = this.home(hash); ; at = this.next(at)) {
      const item = this.itemAt(at);
      if (item === undefined || (this.slots[at] === hash && this.isSame(name, this.nameOf(item)))) return item;
    }
  }

  /** Like `get` for each name, but step by step over all of them, so that the processor can overlap their misses. */
  getAll(names: readonly string[]): (Item | undefined)[] {
    const hashes = names.map((name) => this.hash(name));
    const atHome = hashes.map((hash) => this.slots[this.home(hash)]);
    const likely = hashes.map((hash, i) => (atHome[i] === hash ? this.itemAt(this.home(hash)) : this.firstWith(hash)));
    const theirNames = likely.map((item) => (item === undefined ? '' : this.nameOf(item)));
    const lengths = theirNames.map((name) => name.length);
    return names.map((name, i) => (lengths[i] === name.length && theirNames[i] === name ? likely[i] : this.get(name)));
  }

  private firstWith(hash: number): Item | undefined {
    let at = this.home(hash);
    while (this.slots[at] !== hash && this.itemAt(at) !== undefined) at = this.next(at);
    return this.itemAt(at);
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  add(item: Item): void {
    if (++this.size * 2 * SLOT > this.slots.length) this.grow();
    const hash = this.hash(this.nameOf(item));
    let carried = item;
    let at = this.home(hash);
    for (let other = this.itemAt(at); other !== undefined; at = this.next(at), other = this.itemAt(at)) {
      if (this.slots[at] !== hash) continue;
      this.put(at, hash, carried);
      carried = other;
    }
    this.put(at, hash, carried);
  }

  /** The record must still have the name that it was added under. */
  delete(item: Item): void {
    let hole = this.home(this.hash(this.nameOf(item)));
    for (; this.itemAt(hole) !== item; hole = this.next(hole)) if (this.itemAt(hole) === undefined) return;
    this.size--;
    // Close the gap, so that no later record is cut off from its home.
    const mask = this.slots.length - 1;
    for (let at = this.next(hole); this.itemAt(at) !== undefined; at = this.next(at)) {
      const hash = this.slots[at] as number;
      if (((at - this.home(hash)) & mask) < ((at - hole) & mask)) continue;
      this.put(hole, hash, this.itemAt(at));
      hole = at;
    }
    this.put(hole, 0, undefined);
  }

  /** In no order. */
  items(): Item[] {
    return this.slots.filter((entry): entry is Item => typeof entry === 'object');
  }

  private grow(): void {
    const old = this.slots;
    this.slots = emptySlots(old.length * 2);
    // From a free slot on, so that records of one name keep their order.
    let start = 0;
    while (old[start + 1] !== undefined) start += SLOT;
    for (let step = 0; step < old.length; step += SLOT) {
      const from = (start + step) & (old.length - 1);
      const item = old[from + 1] as Item | undefined;
      if (item === undefined) continue;
      let at = this.home(old[from] as number);
      while (this.itemAt(at) !== undefined) at = this.next(at);
      this.put(at, old[from] as number, item);
    }
  }

  /** FNV-1a with a final mix, cut to the 30 bits that V8 keeps unboxed everywhere. */
  private hash(name: string): number {
    let hash = this.seed;
    for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ this.fold(name.charCodeAt(i)), 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    return (hash ^ (hash >>> 13)) & 0x3fffffff;
  }

  private isSame(a: string, b: string): boolean {
    if (a === b) return true;
    if (a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++) if (this.fold(a.charCodeAt(i)) !== this.fold(b.charCodeAt(i))) return false;
    return true;
  }

  private fold(code: number): number {
    return code < 0x80 ? (this.folding[code] as number) : code;
  }

  private home(hash: number): number {
    return (hash * SLOT) & (this.slots.length - 1);
  }

  private next(at: number): number {
    return (at + SLOT) & (this.slots.length - 1);
  }

  private itemAt(at: number): Item | undefined {
    return this.slots[at + 1] as Item | undefined;
  }

  private put(at: number, hash: number, item: Item | undefined): void {
    this.slots[at] = hash;
    this.slots[at + 1] = item;
  }
}
