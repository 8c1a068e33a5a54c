// Text here is bytes, held in latin-1 strings, so that it need not be valid UTF-8.
const utf8 = (text) => Buffer.from(text).toString('latin1');

const NUMBERS = ['0', '-1', '1', '1e9', '0x10', 'NaN', '1.5', '2147483648', '4294967296', '9007199254740993'];
const NAMES = ['__proto__', 'constructor', 'toString', 'hasOwnProperty', 'undefined', 'null', 'PING', 'ERROR', 'SQUIT'];
const SYNTAX = [...'*?!@#$%&+-~^:;,.=/\\|[]{}()<>"\'`_', '::', '%s', '%n', '$&', '$nick', '{{', '\\s', '..'];
const MASKS = [
  '*!*@*',
  '$a',
  '$a:',
  '$~a:b',
  '~q:',
  '~t:5:~q:x',
  '~account:',
  'm:',
  'm:R:x',
  'R:',
  '$#',
  '@/0',
  '::/0',
];
const CONTROLS = ['\x01', '\x01ACTION', '\x02', '\x0304,', '\x0f', '\x1b[2J', '\t', '\x0b', '\x0c', '\x7f'];
const UNICODE = [
  'é',
  'İ',
  'ß',
  '猫',
  '👩‍👩‍👧',
  '\u0301',
  '\u00a0',
  '\u0085',
  '\u2028',
  '\u202e',
  '\ufeff',
  '\ufffd',
].map(utf8);
const NOT_UTF8 = ['\xff', '\x80', '\xc3', '\xe2\x98', '\xc0\x8a', '\xed\xa0\x80', '\xed\xb2\x8a', '\xf4\x90\x80\x80'];
const PIECES = [NUMBERS, NAMES, SYNTAX, SYNTAX, MASKS, CONTROLS, UNICODE, NOT_UTF8];

/** Something that parsers trip over. It has no space, NUL or line break. */
export function oddWord({ pick, below, chance }) {
  const word = Array.from({ length: 1 + below(3) }, () => pick(pick(PIECES))).join('');
  return chance(0.08) ? word.repeat(1 + below(60)).slice(0, 300) : word;
}

/** What a user can type after the colon. */
export function oddText(random) {
  const words = Array.from({ length: random.below(6) }, () => (random.chance(0.15) ? '' : oddWord(random)));
  const text = words.join(' ');
  return (random.chance(0.1) ? text.repeat(50) : text).slice(0, 480);
}

/** Damages `text` in one to three places. `others` lends pieces that belong elsewhere. */
export function damage(random, text, others, separator = ' ') {
  const { pick, below, chance } = random;
  let words = text.split(separator);
  for (let left = 1 + below(3); left > 0; left--) {
    const at = below(words.length);
    const word = words[at] ?? '';
    const cut = below(word.length + 1);
    const borrowed = () => pick(pick(others).split(separator));
    const edit = (count, ...added) => words.toSpliced(at, count, ...added);
    words = pick([
      () => edit(1),
      () => edit(0, word),
      () => edit(1, borrowed()),
      () => edit(1, borrowed()),
      () => edit(0, borrowed()),
      () => edit(1, oddWord(random)),
      () => edit(1, pick(NUMBERS)),
      () => edit(1, `:${chance(0.5) ? word : ''}`),
      () => edit(1, word.slice(0, cut)),
      () => edit(1, word.slice(cut)),
      () => edit(1, word.slice(0, cut) + oddWord(random) + word.slice(cut)),
      () => edit(1, word.slice(0, cut) + String.fromCharCode(below(256)) + word.slice(cut + 1)),
      () => edit(1, word.repeat(below(chance(0.1) ? 300 : 4))),
      () => edit(words.length),
      () => edit(words.length, ...pick(others).split(separator).slice(at)),
    ])();
  }
  return words.join(separator);
}
