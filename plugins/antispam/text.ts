import { confusablesMap } from 'confusables';
import type { Channel, Irc } from 'trestle-irc';

const FORMATTING = /\x03(\d{1,2}(,\d{1,2})?)?|\x04([\da-f]{6}(,[\da-f]{6})?)?|[\x02\x0f\x11\x16\x1d\x1e\x1f]/gi;

/** The punctuation of a web address or channel name, which the library's table of letters and digits lacks. */
const PUNCTUATION = { '/': '⁄∕⧸╱᜵', '\\': '⧵⧹∖', '.': '。', '-': '‐‒–—−˗╴⎼', ':': '˸։∶꞉፡᛬⁚⠆ː', '!': 'ǃⵑ' };
const LOOKALIKES = new Map([
  ...confusablesMap,
  ...Object.entries(PUNCTUATION).flatMap(([ascii, lookalikes]) =>
    Array.from(lookalikes, (lookalike) => [lookalike, ascii] as const),
  ),
]);

export const stripFormatting = (text: string): string => text.replace(FORMATTING, '');

/** What the text looks like in ASCII: without accents or invisible characters, and with look-alikes replaced. */
export function toAsciiLookalikes(text: string): string {
  return text.replace(/[^\0-\x7f]/gu, (char) => {
    const plain = char.normalize('NFKD').replace(/[\p{M}\p{Cf}]/gu, '');
    return /^[\0-\x7f]*$/.test(plain) ? plain : (LOOKALIKES.get(char) ?? LOOKALIKES.get(plain) ?? char);
  });
}

/** The first glob that covers any of the texts, in any case. */
export function findGlob(irc: Irc, globs: readonly string[], texts: readonly string[]): string | undefined {
  const lowered = [...new Set(texts)].map((text) => text.toLowerCase());
  return globs.find((glob) => lowered.some((text) => irc.matchText(glob.toLowerCase(), text)));
}

/** How many different members the text names. */
export function countHighlights(irc: Irc, channel: Channel, text: string): number {
  const named = text.split(/[\s,:]+/).map((word) => irc.findUser(word));
  return new Set(named.filter((user) => user && channel.members.has(user.uid))).size;
}
