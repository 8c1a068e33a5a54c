import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';

/**
 * Converts between a network's bytes and strings without loss: a byte that is not valid in the encoding becomes a
 * lone surrogate (U+DC80 to U+DCFF), and turns back into that byte on the way out.
 */
export interface Codec {
  decode(bytes: Buffer, start: number, end: number): string;
  encode(text: string): Buffer;
  byteLength(text: string): number;
}

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

const escapeByte = (byte: number) => String.fromCharCode(byte < 0x80 ? byte : ESCAPE_BASE + byte);

function restoringEscapes(encode: (text: string) => Buffer): (text: string) => Buffer {
  return (text) => {
    if (!ESCAPED_BYTE.test(text)) return encode(text);
    const parts = text.split(ESCAPED_BYTE);
    return Buffer.concat(parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : encode(part))));
  };
}

function decodeDamagedUtf8(bytes: Buffer): string {
  let text = '';
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes.readUInt8(at);
    const size = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    const valid = lead >= 0xc0 && isUtf8(bytes.subarray(at, at + size));
    text += valid ? bytes.toString('utf8', at, at + size) : escapeByte(lead);
    at += valid ? size : 1;
  }
  return text;
}

const encodeUtf8 = restoringEscapes((text) => Buffer.from(text));

const utf8: Codec = {
  decode(bytes, start, end) {
    const text = bytes.toString('utf8', start, end);
    return text.includes('\ufffd') ? decodeDamagedUtf8(bytes.subarray(start, end)) : text;
  },
  encode: encodeUtf8,
  byteLength: (text) => (ESCAPED_BYTE.test(text) ? encodeUtf8(text).length : Buffer.byteLength(text)),
};

function legacyCodec(iconv: typeof Iconv, name: string): Codec {
  const exactly = (bytes: Buffer) => {
    const text = iconv.decode(bytes, name, { stripBOM: false });
    return !text.includes('\ufffd') && iconv.encode(text, name).equals(bytes) ? text : undefined;
  };
  // Word by word, so that damaged text cannot spoil the channel name beside it.
  const decodeWord = (word: string) => {
    const bytes = Buffer.from(word, 'latin1');
    return exactly(bytes) ?? Array.from(bytes, escapeByte).join('');
  };
  const encode = restoringEscapes((text) => iconv.encode(text, name));
  return {
    decode: (bytes, start, end) =>
      exactly(bytes.subarray(start, end)) ?? bytes.toString('latin1', start, end).split(' ').map(decodeWord).join(' '),
    encode,
    byteLength: (text) => encode(text).length,
  };
}

const IRC_SYNTAX = ':@#!*+&,;=. \r\n\x01AZaz09';

/** The codec of that name, unless it is unknown or would not leave IRC's own syntax alone (UTF-16, UTF-7). */
export function findCodec(name: string): Codec | undefined {
  if (/^utf[-_]?8$/i.test(name)) return utf8;
  // Most networks never need these tables.
  const iconv = createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
  if (!iconv.encodingExists(name) || iconv.encode(IRC_SYNTAX, name).toString('latin1') !== IRC_SYNTAX) return undefined;
  return legacyCodec(iconv, name);
}
