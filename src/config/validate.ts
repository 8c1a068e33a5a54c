import { z } from 'zod';
import { messageOf } from '../errors.ts';
import { nearest } from './nearest.ts';
import { isError, type Problem } from './problems.ts';
import { isReference, resolveReference } from './references.ts';
import { entryOf, isBlank, isLoneWord, otherEntries, type Place, type Tree } from './tree.ts';

type Schema = z.core.$ZodType;
type Definition = z.core.$ZodTypes['_zod']['def'];

const BOOLEANS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

const EXPECTED: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a block of "key: value" lines',
  record: 'a block of "key: value" lines',
};

/** The definition that decides what input a schema takes. */
function inputOf(schema: Schema | undefined): Definition | undefined {
  const definition = schema?._zod.def as Definition | undefined;
  if (definition && 'innerType' in definition) return inputOf(definition.innerType);
  return definition?.type === 'pipe' ? inputOf(definition.in) : definition;
}

export function unknownKey(tree: Tree, path: readonly string[], known: Iterable<string>): Problem {
  const problem = { severity: 'warning', place: tree.place, path, isUnknownKey: true } as const;
  const key = path.at(-1) ?? '';
  if (isLoneWord(tree) && !/^[\w-]+[:=]/.test(key)) {
    const message = 'a word here is taken as a key without a value; put a value that holds a comma in quotes';
    return { ...problem, path: path.slice(0, -1), message };
  }
  const suggestion = nearest(key, known);
  const advice = suggestion ? `did you mean ${suggestion}?` : 'remove it, or load the plugin that reads it';
  const fix = isLoneWord(tree) ? 'a key needs a colon and a space after it' : advice;
  return { ...problem, message: `this key is unknown and has no effect; ${fix}` };
}

/** YAML guesses a type from the spelling; the schema knows. So `sid: 007` is the text 007 and `port: "7000"` a number. */
function scalarFor(tree: Tree & { kind: 'scalar' }, definition: Definition | undefined): unknown {
  const { value, typed } = tree;
  const word = typed.trim().toLowerCase();
  switch (definition?.type) {
    case 'string':
      return typed;
    case 'enum':
      return Object.values(definition.entries).find((option) => String(option).toLowerCase() === word) ?? typed;
    case 'number':
      // Not YAML's own reading, by which 010 is eight and 1:30 is ninety.
      if (/^[-+]?\d+(\.\d+)?$/.test(word)) return Number(word);
      return word.includes(':') ? typed : value;
    case 'boolean':
      return BOOLEANS.get(word) ?? value;
    default:
      return value;
  }
}

function inputFor(
  tree: Tree,
  schema: Schema | undefined,
  path: readonly string[],
  problems: Problem[],
  open: boolean,
): unknown {
  const definition = inputOf(schema);
  if (isBlank(tree)) return undefined;
  const element = definition?.type === 'array' ? definition.element : undefined;
  if (tree.kind === 'list')
    return tree.items.map((item, i) => inputFor(item, element, [...path, String(i)], problems, false));
  if (tree.kind === 'scalar')
    return element ? [inputFor(tree, element, path, problems, false)] : scalarFor(tree, definition);
  if (definition?.type === 'string' && isReference(tree)) {
    try {
      return resolveReference(tree);
    } catch (error) {
      problems.push({ severity: 'error', place: tree.place, path, message: messageOf(error) });
      return undefined;
    }
  }

  const input: Record<string, unknown> = {};
  const take = (key: string, part: Tree | undefined, inner: Schema | undefined, ifBlank?: object) => {
    const value = part && (inputFor(part, inner, [...path, key], problems, false) ?? ifBlank);
    if (value !== undefined) Object.defineProperty(input, key, { value, enumerable: true });
  };
  if (definition?.type === 'object') {
    const known = Object.keys(definition.shape);
    for (const key of known) take(key, entryOf(tree, key), definition.shape[key]);
    for (const [key, part] of otherEntries(tree, known)) {
      if (definition.catchall) take(key, part, definition.catchall);
      else if (!open) problems.push(unknownKey(part, [...path, key], known));
    }
  } else {
    const inner = definition?.type === 'record' ? definition.valueType : undefined;
    // A named but empty block, such as an account, should be told what it lacks.
    for (const [key, part] of tree.entries) take(key, part, inner, inputOf(inner)?.type === 'object' ? {} : undefined);
  }
  return input;
}

export function locate(tree: Tree, path: readonly string[]): { place: Place; found: Tree | undefined } {
  const [key, ...rest] = path;
  if (key === undefined) return { place: tree.place, found: tree };
  const inner = tree.kind === 'list' ? tree.items[Number(key)] : entryOf(tree, key);
  return inner ? locate(inner, rest) : { place: tree.place, found: undefined };
}

function explain(issue: z.core.$ZodIssue, found: Tree | undefined): string {
  if (issue.code === 'invalid_type') {
    const expected = EXPECTED[issue.expected] ?? issue.expected;
    if (!found) return `this key is missing; add it, with ${expected}`;
    return isBlank(found)
      ? `this is empty; give it ${expected}, in quotes if it starts with #`
      : `this must be ${expected}`;
  }
  if (issue.code === 'invalid_value') return `this must be one of ${issue.values.join(', ')}`;
  if (issue.code === 'invalid_key' && found && isLoneWord(found)) return 'a key needs a colon and a space after it';
  if (issue.code === 'invalid_key') return issue.issues[0]?.message ?? issue.message;
  return issue.message;
}

/**
 * Checks one block. Returns undefined after adding errors to `problems`. With `open`, keys of the block itself that
 * the schema lacks draw no warning, since other schemas share the block.
 */
export function validate<Output>(
  schema: z.ZodType<Output>,
  tree: Tree,
  path: readonly string[],
  problems: Problem[],
  open = false,
): Output | undefined {
  const own: Problem[] = [];
  const result = schema.safeParse(inputFor(tree, schema, path, own, open) ?? {});
  const unresolved = new Set(own.filter(isError).map((problem) => problem.path.join('.')));
  for (const issue of result.error?.issues ?? []) {
    const inner = issue.path.map(String);
    const { place, found } = locate(tree, inner);
    if (!unresolved.has([...path, ...inner].join('.')))
      own.push({ severity: 'error', place, path: [...path, ...inner], message: explain(issue, found) });
  }
  problems.push(...own);
  return own.some(isError) ? undefined : result.data;
}

/** Like an open `validate`, but a faulty key gets its default, so that what depends on the others can be checked too. */
export function validateEachKey<Block extends z.ZodObject>(
  schema: Block,
  tree: Tree,
  path: readonly string[],
  problems: Problem[],
): z.output<Block> {
  if (tree.kind !== 'map') validate(schema, tree, path, problems);
  const values = schema.parse({});
  for (const [key, part] of Object.entries(schema.shape)) {
    if (entryOf(tree, key)) Object.assign(values, validate(z.object({ [key]: part }), tree, path, problems, true));
  }
  return values;
}
