import { splitMessage } from '../../wire/fit.ts';
import { formatSpans, openingCodes, parseFormatting, stripFormatting } from '../../wire/formatting.ts';
import type { IncomingMessage } from './posts.ts';

/** This leaves room on any IRCd for a clone's hostmask, the channel and the quote before a reply. */
const LINE_BYTES = 300;

const byteLength = (text: string) => Buffer.byteLength(text);

/** The message's lines with IRC's codes, without blank ones. Its files stand before the first. */
export function linesOf({ spans, files = [] }: IncomingMessage): string[] {
  const labels = files.map(({ kind, name }) => `[${name ? `${kind}: ${name}` : kind}] `.replace(/[\s\x85]+/g, ' '));
  return formatSpans([{ text: labels.join('') }, ...spans])
    .split('\n')
    .map((line) => line.replaceAll('\t', '    ').trimEnd())
    .filter((line) => stripFormatting(line).trim() !== '');
}

/** Splits a line so that each piece starts in the style in which the last one ended. */
function splitKeepingStyle(line: string): string[] {
  let codes = '';
  return splitMessage(line, LINE_BYTES, byteLength).map((piece) => {
    const styled = codes + piece;
    codes = openingCodes(parseFormatting(`${styled}.`).at(-1) ?? {});
    return styled;
  });
}

/** At most `maxLines` lines that fit on IRC. If there were more, the last says how many. */
export function fitLines(lines: readonly string[], maxLines: number): string[] {
  const pieces = lines.flatMap(splitKeepingStyle);
  const cut = pieces.length - maxLines;
  if (cut <= 0) return pieces;
  const last = pieces[maxLines - 1] ?? '';
  const reset = openingCodes(parseFormatting(`${last}.`).at(-1) ?? {}) && '\x0f';
  return [...pieces.slice(0, maxLines - 1), `${last}${reset} [${cut} more ${cut === 1 ? 'line' : 'lines'} not shown]`];
}
