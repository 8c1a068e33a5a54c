import type { MessageEntity } from 'grammy/types';
import type { OutgoingMessage, User } from 'trestle-irc/protocol';

export const MAX_LENGTH = 4096;
/** Telegram ignores the entities after these. */
export const MAX_ENTITIES = 100;

const STYLES = [
  ['bold', 'bold'],
  ['italic', 'italic'],
  ['underline', 'underline'],
  ['strike', 'strikethrough'],
  ['spoiler', 'spoiler'],
] as const;

/** A plain web address, or the first character of what Telegram would make a mention or a command of. */
const ADDRESS_OR_TRIGGER =
  /(\bhttps?:\/\/(?:[a-z0-9]+(?:-+[a-z0-9]+)*\.)+[a-z]{2,}\/[\w./?#%&=+~@-]*)|(?<![\w/])\/(?=\w|$)|(?<!\w)@(?=\w|$)/gi;
const WORD_JOINER = '\u2060';

/** Telegram finds `@name` and `/command` in any text by itself. An invisible character after the symbol stops that. */
const defuse = (text: string) => text.replace(ADDRESS_OR_TRIGGER, (symbol, address) => address ?? symbol + WORD_JOINER);

function spansWithName({ kind, sender, spans }: OutgoingMessage): OutgoingMessage['spans'] {
  const name = { text: sender?.name ?? '', bold: true };
  if (kind === 'action') return [{ text: '* ' }, ...(sender ? [name, { text: ' ' }] : []), ...spans];
  return sender ? [name, { text: ': ' }, ...spans] : spans;
}

/** A post's text, a line for each message. Styles go as entities, so nothing in the text can be read as markup. */
export function writeMessages(
  messages: readonly OutgoingMessage[],
  idOf: (user: User) => string | undefined,
): { text: string; entities: MessageEntity[] } {
  let text = '';
  const entities: MessageEntity[] = [];
  for (const message of messages) {
    if (text) text += '\n';
    for (const span of spansWithName(message)) {
      const id = Number(span.mention && idOf(span.mention));
      const shown = defuse(span.mention?.nick ?? span.text);
      const range = { offset: text.length, length: shown.length };
      text += shown;
      // Code can have no other style.
      if (span.code && !span.spoiler) entities.push({ type: 'code', ...range });
      else for (const [style, type] of STYLES) if (span[style]) entities.push({ type, ...range });
      if (id > 0) entities.push({ type: 'text_mention', ...range, user: { id, is_bot: false, first_name: shown } });
    }
  }
  return { text, entities };
}
