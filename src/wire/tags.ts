import { TrestleError } from '../errors.ts';

/** IRCv3 message tags, unescaped. A tag without a value holds the empty string. */
export type Tags = Readonly<Record<string, string>>;

export const NO_TAGS: Tags = Object.freeze(Object.create(null));

const UNESCAPED: Record<string, string> = { ':': ';', s: ' ', r: '\r', n: '\n' };
const ESCAPED: Record<string, string> = { ';': '\\:', ' ': '\\s', '\r': '\\r', '\n': '\\n', '\\': '\\\\' };
const TAG_NAME = /^[+~]?[A-Za-z0-9][A-Za-z0-9./_-]*$/;

export function parseTags(raw: string): Tags {
  const tags: Record<string, string> = Object.create(null);
  for (const tag of raw.split(';')) {
    const equals = tag.indexOf('=');
    if (equals > 0) {
      tags[tag.slice(0, equals)] = tag.slice(equals + 1).replace(/\\(.?)/gs, (_, char) => UNESCAPED[char] ?? char);
    } else if (equals < 0 && tag) tags[tag] = '';
  }
  return tags;
}

export function formatTags(tags: Tags): string {
  return Object.entries(tags)
    .map(([name, value]) => {
      if (!TAG_NAME.test(name)) throw new TrestleError(`${JSON.stringify(name)} is not a valid message tag name.`);
      return value ? `${name}=${value.replace(/[; \r\n\\\0]/g, (char) => ESCAPED[char] ?? '')}` : name;
    })
    .join(';');
}
