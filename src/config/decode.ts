import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { ConfigError, type Problem } from './problems.ts';

function refuse(file: string, line: number): never {
  const message = 'this is not UTF-8; save the file as UTF-8';
  throw new ConfigError([{ severity: 'error', place: `${file}:${line}`, path: [], message }]);
}

/**
 * Western text has its accents one or two at a time, and in words that are otherwise ASCII. Whole words of other
 * letters mean another code page, and which one cannot be told.
 */
const readsAsWestern = (line: string) =>
  /^\s*#/.test(line) || !/[À-ÿ]{3}|(?<![A-Za-zÀ-ÿ])[À-ÿ]{2}(?![A-Za-z])|[\x80-\x9f\ufffd]/.test(line);

/** Goes line by line, since a file that has passed through two editors may hold both encodings. */
function decodeLegacy(bytes: Buffer, file: string, warnings: Problem[]): string {
  const iconv = createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
  let first: number | undefined;
  const lines = bytes
    .toString('latin1')
    .split('\n')
    .map((raw, i) => {
      const line = Buffer.from(raw, 'latin1');
      if (isUtf8(line)) return line.toString();
      const text = iconv.decode(line, 'windows-1252');
      first ??= i + 1;
      return readsAsWestern(text) ? text : refuse(file, i + 1);
    });
  const message = 'this is not UTF-8, and is read as Windows-1252; save the file as UTF-8';
  warnings.push({ severity: 'warning', place: `${file}:${first}`, path: [], message });
  return lines.join('\n');
}

/** UTF-16 shows by its byte order mark or, as YAML has it, by a zero byte in the first character. */
export function decode(bytes: Buffer, file: string, warnings: Problem[]): string {
  const start = bytes.toString('hex', 0, 2);
  const encoding = /^(fffe|..00)/.test(start) ? 'utf-16le' : /^(feff|00)/.test(start) ? 'utf-16be' : 'utf-8';
  const text =
    encoding === 'utf-8' && !isUtf8(bytes)
      ? decodeLegacy(bytes, file, warnings)
      : new TextDecoder(encoding).decode(bytes);
  const bad = text.search(encoding === 'utf-8' ? /\0/ : /[\0\ufffd]/);
  return bad < 0 ? text : refuse(file, text.slice(0, bad).split('\n').length);
}
