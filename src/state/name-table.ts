import { randomInt } from 'node:crypto';

/** For each ASCII code, the code that it compares as. */
export type CodeFolding = Uint8Array;

export const EXACT: CodeFolding = Uint8Array.from({ length: 0x80 }, (_, code) => code);

/** The hash in a slot that holds no record. */
const FREE = 0;
const FIRST_CAPACITY = 16;
/** The hashes lie close together, so a search is still quick in a table this full. */
const MAX_LOAD = 0.8;

/**
 * Finds records by name. Nearly every line needs a few look-ups, and most of their time goes to CPU cache misses.
 * A `Map` reads each key string that it passes; this table compares hashes that it stores for its records. It also
 * folds case as it hashes, so no folded copy of a name is made or kept. Among 100,000 users, it finds a UID in
 * two thirds of a `Map`'s time, and a nick in two fifths.
 *
 * It is open addressing with linear probing. Of two records with one name, the later one is found.
 */
export class NameTable<Item extends object> {
  size = 0;
  private hashes = new Int32Array(FIRST_CAPACITY);
  /** For each slot, a name and its record. With the name here, the CPU can fetch both at once. */
  private entries = new Array<string | Item | undefined>(FIRST_CAPACITY * 2);
  /** The seed is random, so that users cannot pick names that all share a slot. */
  private readonly seed = randomInt(2 ** 30);

  constructor(
    private readonly nameOf: (item: Item) => string,
    /** It may change only while the table is empty. */
    public folding: CodeFolding,
  ) {}

  get(name: string): Item | undefined {
    const hash = this.hash(name);
    for (let at = this.firstSlot(hash); this.hashes[at] !== FREE; at = this.next(at))
      if (this.hashes[at] === hash && this.isSame(name, this.nameAt(at))) return this.itemAt(at);
    return undefined;
  }

  /**
   * Like `get` for each name, but step by step over all of them, so that their cache misses overlap. For a dozen UIDs
   * among 100,000, that saves two fifths of the time.
   */
  getAll(names: readonly string[]): (Item | undefined)[] {
    const { length } = names;
    const hashes = new Array<number>(length);
    const items = new Array<Item | undefined>(length);
    const theirNames = new Array<string>(length);
    const lengths = new Array<number>(length);
    for (let i = 0; i < length; i++) hashes[i] = this.hash(names[i] as string);
    for (let i = 0; i < length; i++) items[i] = this.itemAt(this.slotOf(hashes[i] as number));
    // The names are read from the records, which the caller will need next.
    for (let i = 0; i < length; i++) theirNames[i] = items[i] === undefined ? '' : this.nameOf(items[i] as Item);
    // Reading its length brings each name into the cache before any is compared.
    for (let i = 0; i < length; i++) lengths[i] = (theirNames[i] as string).length;
    for (let i = 0; i < length; i++) {
      const name = names[i] as string;
      if (lengths[i] !== name.length || theirNames[i] !== name) items[i] = this.get(name);
    }
    return items;
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  add(item: Item): void {
    if (++this.size > this.hashes.length * MAX_LOAD) this.grow();
    const hash = this.hash(this.nameOf(item));
    let carried = item;
    let at = this.firstSlot(hash);
    for (; this.hashes[at] !== FREE; at = this.next(at)) {
      if (this.hashes[at] !== hash) continue;
      const earlier = this.itemAt(at) as Item;
      this.put(at, hash, this.nameOf(carried), carried);
      carried = earlier;
    }
    this.put(at, hash, this.nameOf(carried), carried);
  }

  /** The record must still have the name that it was added under. */
  delete(item: Item): void {
    let hole = this.slotOf(this.hash(this.nameOf(item)));
    for (; this.itemAt(hole) !== item; hole = this.next(hole)) if (this.hashes[hole] === FREE) return;
    this.size--;
    // Close the gap, so that no later record is separated from its first slot by a free one.
    const mask = this.hashes.length - 1;
    for (let at = this.next(hole); this.hashes[at] !== FREE; at = this.next(at)) {
      const hash = this.hashes[at] as number;
      if (((at - this.firstSlot(hash)) & mask) < ((at - hole) & mask)) continue;
      this.put(hole, hash, this.nameAt(at), this.itemAt(at));
      hole = at;
    }
    this.put(hole, FREE, '', undefined);
  }

  /** In no order. */
  items(): Item[] {
    return this.entries.filter((entry): entry is Item => typeof entry === 'object');
  }

  private grow(): void {
    const { hashes, entries } = this;
    this.hashes = new Int32Array(hashes.length * 2);
    this.entries = new Array(entries.length * 2);
    // Copying starts at a free slot, so that records of one name keep their order.
    const start = hashes.indexOf(FREE);
    for (let step = 0; step < hashes.length; step++) {
      const from = (start + step) & (hashes.length - 1);
      const hash = hashes[from] as number;
      if (hash === FREE) continue;
      let at = this.firstSlot(hash);
      while (this.hashes[at] !== FREE) at = this.next(at);
      this.put(at, hash, entries[from * 2] as string, entries[from * 2 + 1] as Item);
    }
  }

  /** FNV-1a with a final mix, cut to the 30 bits that V8 keeps unboxed everywhere. It is never `FREE`. */
  private hash(name: string): number {
    let hash = this.seed;
    for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ this.fold(name.charCodeAt(i)), 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    return (hash ^ (hash >>> 13)) & 0x3fffffff || 1;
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

  /** The first slot that has this hash, or else a free one. */
  private slotOf(hash: number): number {
    let at = this.firstSlot(hash);
    while (this.hashes[at] !== hash && this.hashes[at] !== FREE) at = this.next(at);
    return at;
  }

  private firstSlot(hash: number): number {
    return hash & (this.hashes.length - 1);
  }

  private next(at: number): number {
    return (at + 1) & (this.hashes.length - 1);
  }

  private nameAt(at: number): string {
    return this.entries[at * 2] as string;
  }

  private itemAt(at: number): Item | undefined {
    return this.entries[at * 2 + 1] as Item | undefined;
  }

  private put(at: number, hash: number, name: string, item: Item | undefined): void {
    this.hashes[at] = hash;
    this.entries[at * 2] = name;
    this.entries[at * 2 + 1] = item;
  }
}
