import type { RichTextBlock, RichTextElement } from '@slack/web-api';
import type { OutgoingMessage, User } from 'trestle-irc/protocol';

export const MAX_LENGTH = 4000;

/** The group makes `split` keep each address, at the odd places. Punctuation after one is not part of it. */
const WEB_ADDRESS = /(\bhttps?:\/\/[^\s<>|]*[^\s<>|.,;:!?)'"])/;
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** This also disarms `<!channel>`. */
const escapeText = (text: string) => text.replace(/[&<>]/g, (char) => ENTITIES[char] ?? char);

function spansOf({ kind, sender, spans }: OutgoingMessage, withName: boolean): OutgoingMessage['spans'] {
  const name = withName && sender ? [{ text: sender.name, bold: true }, { text: kind === 'action' ? ' ' : ': ' }] : [];
  return [...name, ...(kind === 'action' ? spans.map((span) => ({ ...span, italic: true })) : spans)];
}

/**
 * A post, a line for each message. mrkdwn has no way to escape `*` or `_`, so what is shown is a rich text block, whose
 * text is never read as markup. `text` is what notifications show.
 */
export function writeMessages(
  messages: readonly OutgoingMessage[],
  withNames: boolean,
  idOf: (user: User) => string | undefined,
): { text: string; blocks: RichTextBlock[] } {
  let text = '';
  const elements: RichTextElement[] = [];
  const spans = messages.flatMap((message, i) => [...(i > 0 ? [{ text: '\n' }] : []), ...spansOf(message, withNames)]);
  for (const { text: run, mention, bold, italic, strike, code, underline } of spans as OutgoingMessage['spans']) {
    const style =
      bold || italic || strike || code || underline ? { style: { bold, italic, strike, code, underline } } : {};
    const id = mention && idOf(mention);
    // The id of another app is no user's.
    if (id && /^[UW]/.test(id)) {
      text += `<@${id}>`;
      elements.push({ type: 'user', user_id: id });
      continue;
    }
    text += escapeText(run);
    for (const [i, part] of run.split(WEB_ADDRESS).entries())
      if (i % 2 === 1 && URL.canParse(part)) elements.push({ type: 'link', url: part, ...style });
      else if (part) elements.push({ type: 'text', text: part, ...style });
  }
  return { text, blocks: [{ type: 'rich_text', elements: [{ type: 'rich_text_section', elements }] }] };
}
