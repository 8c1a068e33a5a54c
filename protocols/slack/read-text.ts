import type { Span } from 'trestle-irc/protocol';

export interface Names {
  user(id: string): string | undefined;
  channel(id: string): string | undefined;
  emoji(name: string): string;
}

/** A message may be ten times as long, but IRC is shown only its start, and reading markup takes time. */
const MARKUP_LENGTH = 4000;
const STYLES = { '*': 'bold', _: 'italic', '~': 'strike' } as const;
const ENTITIES: Readonly<Record<string, string>> = { '&lt;': '<', '&gt;': '>', '&amp;': '&' };

/** A code block, code, a reference in angle brackets, an emoji, or styled words: whichever starts first. */
const TOKEN = new RegExp(
  [
    /```(?<block>[\s\S]+?)```/,
    /`(?<code>[^`\n]+)`/,
    /<(?<reference>[^<>\n]+)>/,
    /(?<!\w):(?<emoji>[a-z0-9_+-]+(?:::skin-tone-\d)?):/,
    // A reference is taken whole, since a web address may hold the closing mark.
    /(?<![\p{L}\p{N}])(?<mark>[*_~])(?!\s|\k<mark>)(?<styled>(?:<[^<>\n]+>|[^<\n]){1,500}?)(?<!\s)\k<mark>(?![\p{L}\p{N}])/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gu',
);

const decode = (text: string) => text.replace(/&(?:lt|gt|amp);/g, (entity) => ENTITIES[entity] ?? entity);

/** The ids of the people whom a text mentions. */
export const mentionedIn = (text: string): string[] => Array.from(text.matchAll(/<@(\w+)/g), ([, id = '']) => id);

/** Reads what stands between angle brackets: a person, a channel, a group, a date or a link. */
function readReference(reference: string, names: Names): string {
  const [target = '', label] = reference.split(/\|(.*)/s);
  const rest = target.slice(1);
  if (target.startsWith('@')) return `@${names.user(rest) ?? (label || rest)}`;
  if (target.startsWith('#')) return names.channel(rest) ?? `#${label || rest}`;
  if (target.startsWith('!')) return label || `@${rest}`;
  // Slack makes a link of whatever looks like an address, and labels it with what was typed.
  return !label || target.replace(/^(?:https?:\/\/|mailto:|tel:)/, '') === label || target === label
    ? (label ?? target)
    : `${label} (${target})`;
}

/** Reads Slack's own markup, which it calls mrkdwn. */
export function readText(text: string, names: Names, style: Omit<Span, 'text'> = {}): Span[] {
  const spans: Span[] = [];
  const add = (run: string, code = false) => run && spans.push({ ...style, ...(code && { code }), text: decode(run) });
  let start = 0;
  for (const { 0: whole, index, groups = {} } of text.slice(0, MARKUP_LENGTH).matchAll(TOKEN)) {
    const { block, code = block, reference, emoji, mark, styled = '' } = groups;
    add(text.slice(start, index));
    start = index + whole.length;
    if (code)
      add(
        code.replace(/<([^<>\n]+)>/g, (_, inner) => readReference(inner, names)),
        true,
      );
    else if (reference) add(readReference(reference, names));
    else if (emoji) add(names.emoji(emoji));
    else spans.push(...readText(styled, names, { ...style, [STYLES[mark as keyof typeof STYLES]]: true }));
  }
  add(text.slice(start));
  return spans;
}
