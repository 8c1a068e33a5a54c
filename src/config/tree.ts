/** Where a value stands, as `file:line`; empty for a config that was given as an object. */
export type Place = string;

/** A config before any schema: its values, each with its place and, for scalars, its text as typed. */
export type Tree =
  | { readonly kind: 'map'; readonly place: Place; readonly entries: ReadonlyMap<string, Tree> }
  | { readonly kind: 'list'; readonly place: Place; readonly items: readonly Tree[] }
  | {
      readonly kind: 'scalar';
      readonly place: Place;
      readonly value: unknown;
      readonly typed: string;
      readonly lone?: boolean;
    };

export type MapTree = Extract<Tree, { kind: 'map' }>;

export const isBlank = (tree: Tree | undefined): boolean => !tree || (tree.kind === 'scalar' && tree.value == null);

/** Whether its key stood in braces without a colon. Such a word may be part of a password, as in `{ password: a,b }`. */
export const isLoneWord = (tree: Tree): boolean => tree.kind === 'scalar' && tree.lone === true;

export function entriesOf(tree: Tree | undefined): ReadonlyMap<string, Tree> {
  return tree?.kind === 'map' ? tree.entries : new Map();
}

/** The key of `tree` that stands for `wanted`: that very key, or else the same in another case. */
export function keyFor(tree: Tree | undefined, wanted: string): string | undefined {
  const entries = entriesOf(tree);
  return entries.has(wanted) ? wanted : [...entries.keys()].find((key) => key.toLowerCase() === wanted.toLowerCase());
}

/** For keys that a schema names. Those that the operator chooses, such as a network's, depend on case. */
export function entryOf(tree: Tree | undefined, wanted: string): Tree | undefined {
  const key = keyFor(tree, wanted);
  return key === undefined ? undefined : entriesOf(tree).get(key);
}

/** The entries of `tree` that none of `known` stands for. */
export function otherEntries(tree: Tree | undefined, known: readonly string[]): [string, Tree][] {
  const taken = new Set(known.map((key) => keyFor(tree, key)));
  return [...entriesOf(tree)].filter(([key]) => !taken.has(key));
}

export function treeOf(value: unknown): Tree {
  if (Array.isArray(value)) return { kind: 'list', place: '', items: value.map(treeOf) };
  if (typeof value !== 'object' || value === null) return { kind: 'scalar', place: '', value, typed: String(value) };
  return { kind: 'map', place: '', entries: new Map(Object.entries(value).map(([key, part]) => [key, treeOf(part)])) };
}

/** Blocks merge key by key, and of two other values `over` wins, except that lists join if `joinLists`. */
export function mergeTrees(under: Tree | undefined, over: Tree, joinLists: boolean): Tree {
  if (under && isBlank(over)) return under;
  if (joinLists && under?.kind === 'list' && over.kind === 'list')
    return { ...over, items: [...under.items, ...over.items] };
  if (under?.kind !== 'map' || over.kind !== 'map') return over;
  const entries = new Map(under.entries);
  for (const [key, tree] of over.entries) entries.set(key, mergeTrees(entries.get(key), tree, joinLists));
  return { ...over, entries };
}
