import type { Problem } from './problems.ts';
import { accountSchema, serverSchema } from './schema.ts';
import { entriesOf, entryOf, isLoneWord, type Tree } from './tree.ts';

const SECRET_KEY = /^(\w+_)?(password|sendpass|recvpass|tokens?|secret)$/i;
/** A secret with its key, inside another value. A line that lacks its colon joins the value above it in this way. */
const RUN_ON = /((?:pass(?:word|wd)?|tokens?|secret)[:=\s]+)([^\s,;]+)(.*)/is;
const KNOWN_KEYS = new Set(Object.keys({ ...accountSchema.shape, ...serverSchema.shape }));

/** The path, up to the first key that may be a secret or a part of one. */
function shownPath(tree: Tree | undefined, [key, ...rest]: readonly string[]): string[] {
  if (key === undefined) return [];
  const part = entryOf(tree, key);
  if (part && isLoneWord(part) && !KNOWN_KEYS.has(key.split(/[:=\s]/, 1)[0] ?? '')) return ['…'];
  if (SECRET_KEY.test(key) && part?.kind === 'map') return [key];
  return [key, ...shownPath(part, rest)];
}

function* runOnsIn(tree: Tree): Iterable<[written: string, shown: string]> {
  if (tree.kind === 'list') for (const item of tree.items) yield* runOnsIn(item);
  for (const part of entriesOf(tree).values()) yield* runOnsIn(part);
  const [whole, key = '', word] = (tree.kind === 'scalar' && RUN_ON.exec(tree.typed)) || [];
  // A message may quote the whole value, a part of it, or its words as a list.
  if (whole) for (const written of [whole, `${key}${word}`, `${key.trim()}, ${word}`]) yield [written, `${key}…`];
}

/** The same problems, without those words of the config `root` that a slip may have taken from a secret. */
export function withoutSecrets(problems: readonly Problem[], root: Tree): Problem[] {
  const runOns = problems.length > 0 ? [...runOnsIn(root)] : [];
  return problems.map((problem) => ({
    ...problem,
    shownPath: shownPath(root, problem.path),
    message: runOns.reduce((message, [written, shown]) => message.replaceAll(written, shown), problem.message),
  }));
}
