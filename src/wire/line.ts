import { BadLineError, TrestleError } from '../errors.ts';
import { formatTags, NO_TAGS, parseTags, type Tags } from './tags.ts';

/** One line from the uplink. */
export interface Line {
  /** Without its colon; empty when the line names no sender. */
  readonly source: string;
  readonly command: string;
  readonly params: readonly string[];
  readonly tags: Tags;
}

class ParsedLine implements Line {
  constructor(
    readonly source: string,
    readonly command: string,
    readonly params: readonly string[],
    private readonly rawTags: string,
  ) {}

  // Most lines carry tags that nobody reads.
  get tags(): Tags {
    return this.rawTags ? parseTags(this.rawTags) : NO_TAGS;
  }
}

const SPACE = 0x20;
const COLON = 0x3a;
const AT = 0x40;

/** Splits a line of the usual IRC shape into its tags, source, command and parameters. */
export function parseLine(text: string): Line {
  let rawTags = '';
  let source = '';
  let command = '';
  // V8 does not inline `push` here. Assigning past the end takes a sixth off the time to parse a line.
  const params: string[] = [];
  for (let at = 0; at < text.length; ) {
    const first = text.charCodeAt(at);
    if (first === SPACE) {
      at++;
      continue;
    }
    if (first === COLON && command) {
      params[params.length] = text.slice(at + 1);
      break;
    }
    let end = text.indexOf(' ', at);
    if (end < 0) end = text.length;
    if (command) params[params.length] = text.slice(at, end);
    else if (first === AT && at === 0) rawTags = text.slice(1, end);
    else if (first === COLON && !source) source = text.slice(at + 1, end);
    else command = text.slice(at, end);
    at = end + 1;
  }
  if (!command) throw new BadLineError('it has no command');
  return new ParsedLine(source, command, params, rawTags);
}

/** One parameter of a line, which holds no space. */
export type Word = string | number;

const WORD = /^[^ :\r\n\0][^ \r\n\0]*$/;
const LINE_BREAKS = /[\r\n\0]/g;

/** Whether `text` can stand as one parameter in the middle of a line. */
export const isWord = (text: string): boolean => WORD.test(text);

/** Free text with nothing left in it that could end the line. */
export const oneLine = (text: string): string => text.replace(LINE_BREAKS, ' ');

function checkedWord(word: Word): Word {
  if (typeof word === 'number' || isWord(word)) return word;
  // The word itself stays out of the message: it may be a password.
  throw new TrestleError('An IRC parameter cannot be empty, start with a colon, or hold a space or line break.');
}

/** Builds a line, without its ending. `text` is the last parameter, the only one that may hold spaces. */
export function formatLine(
  source: string,
  command: string,
  params: readonly Word[],
  text?: string,
  tags?: Tags,
): string {
  const rawTags = tags ? formatTags(tags) : '';
  let line = rawTags ? `@${rawTags} ` : '';
  if (source) line += `:${checkedWord(source)} `;
  line += checkedWord(command);
  for (const param of params) line += ` ${checkedWord(param)}`;
  return text === undefined ? line : `${line} :${oneLine(text)}`;
}
