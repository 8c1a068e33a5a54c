import { parseDocument } from 'yaml';

const TAB_WIDTHS = [2, 4, 8];

function expand(text: string, width: number): string {
  const columns = (indent: string) =>
    [...indent].reduce((at, char) => at + (char === '\t' ? width - (at % width) : 1), 0);
  return text.replace(/^[ \t]*\t/gm, (indent) => ' '.repeat(columns(indent)));
}

/** The text with spaces for the tabs that indent it, if every usual tab width that makes sense of it makes the same. */
export function withoutTabs(text: string): string | undefined {
  const readings = new Map<string, string>();
  for (const width of TAB_WIDTHS) {
    const spaced = expand(text, width);
    const document = parseDocument(spaced, { version: '1.1', uniqueKeys: false, prettyErrors: false });
    if (document.errors.length === 0) readings.set(document.toString({ verifyAliasOrder: false }), spaced);
  }
  return readings.size === 1 ? [...readings.values()][0] : undefined;
}
