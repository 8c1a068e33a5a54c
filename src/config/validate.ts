import type { z } from 'zod';
import { nearest } from './nearest.ts';
import type { Problem } from './problems.ts';
import { entriesOf, isBlank, type Place, type Tree } from './tree.ts';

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
  const suggestion = nearest(path.at(-1) ?? '', known);
  const advice = suggestion ? `did you mean ${suggestion}?` : 'remove it, or load the plugin that reads it';
  return { severity: 'warning', place: tree.place, path, message: `this key is unknown and has no effect; ${advice}` };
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
      return /^-?\d+(\.\d+)?$/.test(word) ? Number(word) : value;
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
  if (tree.kind === 'scalar') return element ? [scalarFor(tree, inputOf(element))] : scalarFor(tree, definition);

  const input: Record<string, unknown> = {};
  for (const [key, part] of tree.entries) {
    let inner = definition?.type === 'record' ? definition.valueType : undefined;
    if (definition?.type === 'object') {
      inner = Object.hasOwn(definition.shape, key) ? definition.shape[key] : definition.catchall;
      if (!inner && !open) problems.push(unknownKey(part, [...path, key], Object.keys(definition.shape)));
      if (!inner) continue;
    }
    // A named but empty block, such as an account, should be told what it lacks.
    const emptyBlock = definition?.type === 'record' && inputOf(inner)?.type === 'object' ? {} : undefined;
    const value = inputFor(part, inner, [...path, key], problems, false) ?? emptyBlock;
    if (value !== undefined) Object.defineProperty(input, key, { value, enumerable: true });
  }
  return input;
}

function locate(tree: Tree, path: readonly string[]): { place: Place; found: Tree | undefined } {
  const [key, ...rest] = path;
  if (key === undefined) return { place: tree.place, found: tree };
  const inner = tree.kind === 'list' ? tree.items[Number(key)] : entriesOf(tree).get(key);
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
  const result = schema.safeParse(inputFor(tree, schema, path, problems, open) ?? {});
  for (const issue of result.error?.issues ?? []) {
    const inner = issue.path.map(String);
    const { place, found } = locate(tree, inner);
    problems.push({ severity: 'error', place, path: [...path, ...inner], message: explain(issue, found) });
  }
  return result.data;
}
