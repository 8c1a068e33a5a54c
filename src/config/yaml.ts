import { type Document, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, parseDocument, visit } from 'yaml';
import { nameCharacter } from './characters.ts';
import { type Budget, CONFIG_LIMITS, MAX_CONFIG_DEPTH } from './limits.ts';
import { ConfigError, type Problem } from './problems.ts';
import { withoutTabs } from './tabs.ts';
import { entriesOf, isBlank, type Place, type Tree } from './tree.ts';

const TOO_DEEP = `the config is nested more than ${MAX_CONFIG_DEPTH} deep`;
const QUOTE_IT = 'put the value in quotes if it starts with one of * ! & @ % # or holds ": "';

/** The library's own messages can quote the file, and with it a password. */
const EXPLANATIONS: Record<string, string> = {
  TAB_AS_INDENT: 'this line is indented with a tab; use spaces',
  BAD_INDENT: 'this line is indented differently from its neighbours, or a bracket above is not closed',
  MISSING_CHAR: 'a colon, quote or bracket is missing here or just above',
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an escape; use single quotes',
  BLOCK_AS_IMPLICIT_KEY: `a second key starts inside a value; check the indentation, or ${QUOTE_IT}`,
  MULTILINE_IMPLICIT_KEY: 'a key needs a colon and a space after it',
  RESOURCE_EXHAUSTION: TOO_DEEP,
  MULTIPLE_DOCS: 'a second document starts here; remove the "---" line',
};

const fault = (place: Place, message: string): Problem => ({ severity: 'error', place, path: [], message });

/** The parser takes hundreds of bytes for a token, so the tokens are first counted without being stored. */
function countTokens(text: string, file: string, left: Budget): void {
  for (const _token of new Lexer().lex(text))
    if (--left.tokens < 0)
      throw new ConfigError([fault(file, `the config has more than ${CONFIG_LIMITS.tokens} words and signs`)]);
}

/** What each alias stands for, found in one walk: the library's own search walks the document for every alias. */
function aliasTargets(document: Document): Map<unknown, unknown> {
  const anchors = new Map<string, unknown>();
  const targets = new Map<unknown, unknown>();
  visit(document, {
    Node(_key, node, path) {
      if (isAlias(node)) targets.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node);
      // A level of maps is two steps. Anything deeper is refused later.
      return path.length > 2 * MAX_CONFIG_DEPTH ? visit.SKIP : undefined;
    },
  });
  return targets;
}

/** Reads YAML 1.1, as PyLink does: of two equal keys the last wins, and `<<` merges. */
export function parseYaml(text: string, file: string, warnings: Problem[], left: Budget): Tree {
  countTokens(text, file, left);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { version: '1.1', uniqueKeys: false, prettyErrors: false, lineCounter });
  const placeAt = (offset: number): Place => `${file}:${lineCounter.linePos(offset).line}`;
  const warn = (place: Place, key: string, message: string) =>
    warnings.push({ severity: 'warning', place, path: [key], message });

  const lookalike = /^[ \t-]*[\u00a0\u2000-\u200b\u202f\u3000]|^[ \t]*[\w-]+:[\u00a0\u202f]/m.exec(text);
  if (lookalike)
    throw new ConfigError([
      fault(placeAt(lookalike.index), `this line has ${nameCharacter(lookalike[0].slice(-1))}; type plain spaces`),
    ]);

  const fence = text.search(/^```/m);
  if (fence >= 0) throw new ConfigError([fault(placeAt(fence), 'this is a Markdown fence; remove the ``` lines')]);

  // An unquoted value that starts with ! would silently lose its first word as a tag.
  const faults = [...document.errors, ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')];
  const tabs = faults.filter(({ code }) => code === 'TAB_AS_INDENT');
  const spaced = tabs[0] && withoutTabs(text);
  if (tabs[0] && spaced) {
    const message = 'this file is indented with tabs, which are read as spaces; use spaces';
    warnings.push({ severity: 'warning', place: placeAt(tabs[0].pos[0]), path: [], message });
    return parseYaml(spaced, file, warnings, left);
  }
  if (faults.length > 0) {
    // One syntax error confuses the parser for the lines that follow, so only the first is worth reading.
    const shown = tabs.length > 0 ? tabs : faults.slice(0, 1);
    throw new ConfigError(
      shown.map(({ code, pos }) => fault(placeAt(pos[0]), EXPLANATIONS[code] ?? `this is not valid YAML; ${QUOTE_IT}`)),
    );
  }

  const targets = aliasTargets(document);
  function convert(node: unknown, place: Place, depth: number): Tree {
    if (depth > MAX_CONFIG_DEPTH) throw new ConfigError([fault(place, `${TOO_DEEP}, or an alias contains itself`)]);
    if (--left.values < 0)
      throw new ConfigError([
        fault(place, `the config repeats too much through aliases: more than ${CONFIG_LIMITS.values} values`),
      ]);
    if (isAlias(node)) {
      const target = targets.get(node);
      if (!target)
        throw new ConfigError([fault(placeAt(node.range?.[0] ?? 0), 'a value that starts with * must be in quotes')]);
      return convert(target, place, depth + 1);
    }
    const placeOf = (part: unknown) => (isScalar(part) || isMap(part) ? placeAt(part.range?.[0] ?? 0) : place);
    if (isSeq(node))
      return { kind: 'list', place, items: node.items.map((item) => convert(item, placeOf(item), depth + 1)) };
    if (!isMap(node)) {
      const value = isScalar(node) ? node.value : null;
      if (isScalar(node) && node.type === 'PLAIN' && /^[“”„‘’].*[“”‘’]$/.test(node.source ?? ''))
        throw new ConfigError([fault(placeAt(node.range?.[0] ?? 0), 'these are curly quotes; type straight ones (")')]);
      return { kind: 'scalar', place, value, typed: isScalar(node) ? (node.source ?? String(value)) : '' };
    }
    const entries = new Map<string, Tree>();
    const written = new Map<string, Place>();
    for (const pair of node.items) {
      const key = convert(pair.key, place, depth + 1);
      const value = convert(pair.value, placeOf(pair.key), depth + 1);
      if (key.kind !== 'scalar')
        throw new ConfigError([fault(place, 'a key that starts with [ or { must be in quotes')]);
      if (key.typed !== '<<') {
        const earlier = written.get(key.typed);
        if (earlier && pair.value)
          warn(value.place, key.typed, `this replaces the same key at ${earlier}; keep only one of them`);
        const keyEnd = isScalar(pair.key) ? pair.key.range?.[1] : undefined;
        if (isBlank(value) && keyEnd !== undefined && /^: +#[^\s#]|^: +##\w/.test(text.slice(keyEnd, keyEnd + 80)))
          warn(value.place, key.typed, 'a # starts a comment, so this is empty; put the value in quotes');
        written.set(key.typed, value.place);
        entries.set(key.typed, node.flow && !pair.value && value.kind === 'scalar' ? { ...value, lone: true } : value);
      } else {
        for (const base of value.kind === 'list' ? value.items : [value]) {
          for (const [name, inherited] of entriesOf(base)) if (!entries.has(name)) entries.set(name, inherited);
        }
      }
    }
    return { kind: 'map', place, entries };
  }
  return convert(document.contents, file, 0);
}
