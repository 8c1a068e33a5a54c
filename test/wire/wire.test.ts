import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findCodec } from '../../src/wire/codec.ts';
import { clip, splitMessage } from '../../src/wire/fit.ts';
import { Framer, MAX_LINE_BYTES } from '../../src/wire/framer.ts';
import { formatLine, parseLine } from '../../src/wire/line.ts';

const seeded = { seed: 1, numRuns: 300 };
const utf8 = findCodec('utf-8');
const decode = (codec, bytes) => codec.decode(Buffer.from(bytes), 0, bytes.length);

describe('codecs', () => {
  it.each(['utf-8', 'latin1', 'cp1252', 'koi8-r', 'shift_jis', 'gbk'])('%s gives back any bytes exactly', (name) => {
    const codec = findCodec(name);
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 40 }), (bytes) => {
        const text = decode(codec, bytes);
        expect(codec.encode(text)).toEqual(Buffer.from(bytes));
        expect(codec.byteLength(text)).toBe(bytes.length);
      }),
      seeded,
    );
  });

  it('keeps the valid characters beside a damaged one', () => {
    expect(decode(utf8, Buffer.concat([Buffer.from('ü😀\ufffd'), Buffer.of(0xc3)]))).toBe('ü😀\ufffd\udcc3');
  });

  it('replaces a character that the encoding lacks', () => {
    expect(findCodec('latin1').encode('é☃').toString('latin1')).toBe('é?');
  });

  it.each(['utf-16le', 'utf-7', 'base64', 'klingon'])('refuses %s', (name) => {
    expect(findCodec(name)).toBeUndefined();
  });
});

describe('framing', () => {
  function frame(chunks) {
    const lines = [];
    const framer = new Framer(
      utf8,
      (line) => lines.push(line),
      () => lines.push('oversize'),
    );
    for (const chunk of chunks) framer.push(chunk);
    return lines;
  }

  it('gives the same lines wherever the bytes are cut', () => {
    const bytes = Buffer.from('A ☃\r\n\r\nB :é\nC\r\nunfinished');
    fc.assert(
      fc.property(fc.array(fc.nat(bytes.length)), (cuts) => {
        const edges = [0, ...cuts.sort((a, b) => a - b), bytes.length];
        expect(frame(edges.slice(1).map((end, i) => bytes.subarray(edges[i], end)))).toEqual(['A ☃', 'B :é', 'C']);
      }),
      seeded,
    );
  });

  it('gives the same lines from one large chunk, whichever of them are not ASCII', () => {
    const line = fc.string({
      unit: fc.constantFrom('a'.repeat(90), ' ', 'b'),
      minLength: 1,
      maxLength: 40,
      size: 'max',
    });
    const lines = fc.array(
      fc.oneof(
        { weight: 9, arbitrary: line },
        line.map((text) => `é${text}`),
      ),
      { maxLength: 30 },
    );
    fc.assert(
      fc.property(lines, fc.constantFrom('\n', '\r\n', '\r\n\n'), (sent, ending) => {
        expect(frame([Buffer.from(sent.map((text) => text + ending).join(''))])).toEqual(sent);
      }),
      seeded,
    );
  });

  it('skips an endless line and reads the next', () => {
    const half = Buffer.alloc(MAX_LINE_BYTES / 2 + 1, 'x');
    expect(frame([half, half, half, Buffer.from('\nPING\n')])).toEqual(['oversize', 'PING']);
  });
});

describe('lines', () => {
  it('keeps the case of tag names, and treats __proto__ as one', () => {
    expect(Object.entries(parseLine('@+Ab=c\\sd;__proto__=x X').tags)).toEqual([
      ['+Ab', 'c d'],
      ['__proto__', 'x'],
    ]);
  });

  it('never lets text or a tag start a second line', () => {
    const nasty = fc.string({ unit: fc.constantFrom('\r', '\n', '\0', ' ', ':', ';', '\\', 'a') });
    fc.assert(
      fc.property(nasty, nasty, (text, tag) => {
        const line = formatLine('A', 'PRIVMSG', ['#c'], text, { '+t': tag });
        expect(line).not.toMatch(/[\r\n\0]/);
        expect(parseLine(line)).toMatchObject({
          params: ['#c', text.replace(/[\r\n\0]/g, ' ')],
          tags: { '+t': tag.replaceAll('\0', '') },
        });
      }),
      seeded,
    );
  });

  it.each(['', 'a b', ':a', 'a\nb', 'a\0'])('refuses the parameter %j', (word) => {
    expect(() => formatLine('A', 'MODE', [word, 'x'])).toThrow(/cannot be empty/);
  });
});

describe('fitting text', () => {
  it('splits without losing or cutting a character, and marks each continuation', () => {
    const text = fc.string({
      unit: fc.constantFrom('a', '!kick', ' ', 'é', '☃', '👩‍👩‍👧', '\udce9'),
      minLength: 1,
      maxLength: 200,
    });
    fc.assert(
      fc.property(text, fc.integer({ min: 30, max: 120 }), (message, room) => {
        const [first, ...rest] = splitMessage(message, room, utf8.byteLength);
        for (const piece of [first, ...rest]) {
          expect(utf8.byteLength(piece)).toBeLessThanOrEqual(room);
          expect(piece.replaceAll('👩‍👩‍👧', '')).not.toMatch(/[\ud83d\u200d]/);
        }
        for (const piece of rest) expect(piece).toMatch(/^\.\.\. /);
        expect(first + rest.map((piece) => piece.slice(4)).join('')).toBe(message);
      }),
      seeded,
    );
  });

  it('keeps each part of an action an action', () => {
    expect(splitMessage('\x01ACTION waves at everyone here\x01', 27, utf8.byteLength)).toEqual([
      '\x01ACTION waves at everyone \x01',
      '\x01ACTION ... here\x01',
    ]);
  });

  it('marks what it clips', () => {
    expect(clip('☃☃☃☃', 10, utf8.byteLength)).toBe('☃☃...');
  });
});
