import { randomInt } from 'node:crypto';

/** For each ASCII code, the code that it compares as. */
export type CodeFolding = Uint8Array;

export const EXACT: CodeFolding = Uint8Array.from({ length: 0x80 }, (_, code) => code);

const SLOT = 2;
const FIRST_CAPACITY = 16;

const emptySlots = (length: number): undefined[] => new Array(length).fill(undefined);

/**
 * Finds records by name. Nearly every line needs a few look-ups, and most of their time goes to CPU cache misses.
 * A `Map` reads each key string that it passes; this table compares hashes that are stored beside the records. It also
 * folds case as it hashes, so no folded copy of a name is made or kept.
 *
 * It is open addressing with linear probing. Of two records with one name, the later one is found.
 */
export class NameTable<Item extends object> {
  size = 0;
  /** Each slot is a hash and then a record. Compare a record with undefined: a truth test would load it from memory. */
  private slots: (number | Item | undefined)[] = emptySlots(FIRST_CAPACITY * SLOT);
  /** The seed is random, so that users cannot pick names that all share a slot. */
  private readonly seed = randomInt(2 ** 30);

  constructor(
    private readonly nameOf: (item: Item) => string,
    /** It may change only while the table is empty. */
    public folding: CodeFolding,
  ) {}

  get(name: string): Item | undefined {
    const hash = this.hash(name);
    for (let at = this.firstSlot(hash); ; at = this.next(at)) {
      const item = this.itemAt(at);
      if (item === undefined || (this.slots[at] === hash && this.isSame(name, this.nameOf(item)))) return item;
    }
  }

  /** Like `get` for each name, but step by step over all of them, so that their cache misses overlap. */
  getAll(names: readonly string[]): (Item | undefined)[] {
    const hashes = names.map((name) => this.hash(name));
    const inFirstSlot = hashes.map((hash) => this.slots[this.firstSlot(hash)]);
    const likely = hashes.map((hash, i) =>
      inFirstSlot[i] === hash ? this.itemAt(this.firstSlot(hash)) : this.firstWith(hash),
    );
    const theirNames = likely.map((item) => (item === undefined ? '' : this.nameOf(item)));
    const lengths = theirNames.map((name) => name.length);
    return names.map((name, i) => (lengths[i] === name.length && theirNames[i] === name ? likely[i] : this.get(name)));
  }

  private firstWith(hash: number): Item | undefined {
    let at = this.firstSlot(hash);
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
    let at = this.firstSlot(hash);
    for (let other = this.itemAt(at); other !== undefined; at = this.next(at), other = this.itemAt(at)) {
      if (this.slots[at] !== hash) continue;
      this.put(at, hash, carried);
      carried = other;
    }
    this.put(at, hash, carried);
  }

  /** The record must still have the name that it was added under. */
  delete(item: Item): void {
    let hole = this.firstSlot(this.hash(this.nameOf(item)));
    for (; this.itemAt(hole) !== item; hole = this.next(hole)) if (this.itemAt(hole) === undefined) return;
    this.size--;
    // Close the gap, so that no later record is separated from its first slot by a free one.
    const mask = this.slots.length - 1;
    for (let at = this.next(hole); this.itemAt(at) !== undefined; at = this.next(at)) {
      const hash = this.slots[at] as number;
      if (((at - this.firstSlot(hash)) & mask) < ((at - hole) & mask)) continue;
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
    // Copying starts at a free slot, so that records of one name keep their order.
    let start = 0;
    while (old[start + 1] !== undefined) start += SLOT;
    for (let step = 0; step < old.length; step += SLOT) {
      const from = (start + step) & (old.length - 1);
      const item = old[from + 1] as Item | undefined;
      if (item === undefined) continue;
      let at = this.firstSlot(old[from] as number);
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

  private firstSlot(hash: number): number {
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
