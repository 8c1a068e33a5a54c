import type { Problem } from './problems.ts';
import { isReference, resolveReference } from './references.ts';
import { isLoneWord, type Tree } from './tree.ts';

const NAMES: Readonly<Record<string, string>> = {
  '\t': 'a tab',
  '\u00a0': 'a no-break space',
  '\u00ad': 'a soft hyphen',
  '\u200b': 'a zero-width space',
  '\u202f': 'a narrow no-break space',
  '\ufeff': 'a byte order mark',
  '\ufffd': 'a replacement character',
  '…': 'an ellipsis',
};

/** Joiners and variation selectors belong in emoji and in some scripts, so they count only after ASCII. */
const INVISIBLE =
  /(?<![^\0-\x7f])[\p{Join_Control}\p{Variation_Selector}]|(?![ \p{Join_Control}\p{Variation_Selector}])[\p{Default_Ignorable_Code_Point}\p{Z}\t\x7f-\x9f\ufffd]/u;
const QUOTE = /[‘-‟′″´«»]/;
/** Word processors put these in the place of ASCII. In prose they are meant. */
const PUNCTUATION = /[‘-‟′″´«»‐-―−…⁄∕∗․\uff01-\uff5e]/;
/** A Cyrillic or Greek letter in a word that is otherwise Latin. */
const FOREIGN_LETTER = /(?<=[A-Za-z]\d*)[\p{sc=Cyrillic}\p{sc=Greek}]|[\p{sc=Cyrillic}\p{sc=Greek}](?=\d*[A-Za-z])/u;

function kindOf(char: string): string {
  if (QUOTE.test(char)) return 'a curly quote';
  if (/[‐-―−]/.test(char)) return 'a typographic dash';
  if (/[\uff01-\uff5e]/.test(char)) return 'a full-width character';
  if (/\p{sc=Cyrillic}/u.test(char)) return 'a Cyrillic letter among Latin ones';
  if (/\p{sc=Greek}/u.test(char)) return 'a Greek letter among Latin ones';
  if (/\p{Z}/u.test(char)) return 'a special space';
  return PUNCTUATION.test(char) ? 'a look-alike of an ASCII sign' : 'an invisible character';
}

/** Names a character, such as "a no-break space (U+00A0)". */
export function nameCharacter(char: string): string {
  const code = char.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
  return `${NAMES[char] ?? kindOf(char)} (U+${code})`;
}

function oddCharacterIn(text: string): string | undefined {
  const isProse = text.includes(' ');
  const opensQuote = QUOTE.test(text.charAt(0)) ? text.charAt(0) : undefined;
  return (
    INVISIBLE.exec(text)?.[0] ?? FOREIGN_LETTER.exec(text)?.[0] ?? (isProse ? opensQuote : PUNCTUATION.exec(text)?.[0])
  );
}

function textOf(tree: Tree): string | undefined {
  if (tree.kind === 'scalar') return tree.typed;
  try {
    return isReference(tree) ? resolveReference(tree) : undefined;
  } catch {
    // The schema reports it.
    return undefined;
  }
}

/** Warnings for the characters in keys and values that cannot be seen, or that pass for others. */
export function* oddCharacters(tree: Tree, path: readonly string[] = []): Iterable<Problem> {
  const warn = (what: string, text: string | undefined): Problem[] => {
    const char = text && oddCharacterIn(text);
    if (!char) return [];
    const message = `${what} holds ${nameCharacter(char)}, which is kept as part of it; type it again if that is not meant`;
    return [{ severity: 'warning', place: tree.place, path, message }];
  };
  yield* warn('this key', path.at(-1));
  // Another block with a key named file is not read.
  if (tree.kind === 'scalar' || (tree.kind === 'map' && tree.entries.size === 1))
    yield* warn('this value', textOf(tree));
  if (tree.kind === 'list') for (const [i, item] of tree.items.entries()) yield* oddCharacters(item, [...path, `${i}`]);
  if (tree.kind === 'map')
    for (const [key, part] of tree.entries) if (!isLoneWord(part)) yield* oddCharacters(part, [...path, key]);
}
