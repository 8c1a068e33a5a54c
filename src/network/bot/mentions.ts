import type { User } from '../../state/views.ts';
import type { Span } from '../../wire/formatting.ts';
import type { OutgoingMessage } from './posts.ts';

/** A line that lists everyone must not notify everyone. */
const MAX_MENTIONS = 5;
/** A word as far as it could be a nick, with the `@` that some put before one. */
const WORD = /(?<![^\s(,])@?([^\s@:,.;!?()'"]+)/g;

/** Gives each word that names a person a span of its own. `isAddress` is true for `@nick`, and a leading `nick:`. */
export function withMentions(
  spans: readonly Span[],
  find: (word: string, isAddress: boolean) => User | undefined,
): OutgoingMessage['spans'] {
  let left = MAX_MENTIONS;
  return spans.flatMap((span, position) => {
    const parts: OutgoingMessage['spans'][number][] = [];
    let start = 0;
    for (const { 0: whole, 1: word = '', index } of span.code ? [] : span.text.matchAll(WORD)) {
      const end = index + whole.length;
      const isAddress = whole !== word || (position === 0 && index === 0 && /[:,]/.test(span.text.charAt(end)));
      const mention = left > 0 ? find(word, isAddress) : undefined;
      if (!mention) continue;
      left--;
      parts.push({ ...span, text: span.text.slice(start, index) }, { ...span, text: whole, mention });
      start = end;
    }
    return [...parts, { ...span, text: span.text.slice(start) }].filter(({ text }) => text !== '');
  });
}
