/** A run of text in one style. Colours are not carried, since other chat services have none. */
export interface Span {
  readonly text: string;
  readonly bold?: boolean;
  readonly italic?: boolean;
  readonly underline?: boolean;
  readonly strike?: boolean;
  readonly code?: boolean;
  /** Hidden until the reader asks. On IRC that is text in the colour of its background. */
  readonly spoiler?: boolean;
}

type Style = Omit<Span, 'text'>;

const TOGGLES = [
  ['bold', '\x02'],
  ['italic', '\x1d'],
  ['underline', '\x1f'],
  ['strike', '\x1e'],
  ['code', '\x11'],
] as const;
const RESET = '\x0f';
const BLACK_ON_BLACK = '\x0301,01';
const CODE = /\x03(?:(\d\d?)(?:,(\d\d?))?)?|\x04(?:[0-9a-f]{6}(?:,[0-9a-f]{6})?)?|[\x02\x0f\x11\x16\x1d-\x1f]/gi;
/** Every control character but the tab and the line feed. */
const CONTROLS = /[\0-\x08\x0b-\x1f\x7f]/g;

/** Returns the text without IRC's codes for bold, colour and the like. */
export const stripFormatting = (text: string): string => text.replace(CODE, '');

/** Reads IRC's formatting codes. No span is empty, or holds a control character. */
export function parseFormatting(text: string): Span[] {
  const spans: Span[] = [];
  const style: { -readonly [Key in keyof Style]: true } = {};
  const set = (name: keyof Style, on: boolean) => (on ? Object.assign(style, { [name]: true }) : delete style[name]);
  let start = 0;
  const takeUpTo = (end: number) => {
    const run = text.slice(start, end).replace(CONTROLS, '');
    if (run) spans.push({ text: run, ...style });
  };
  for (const { 0: code, 1: foreground, 2: background, index } of text.matchAll(CODE)) {
    takeUpTo(index);
    start = index + code.length;
    for (const [name, toggle] of TOGGLES)
      if (code === toggle || code === RESET) set(name, code !== RESET && !style[name]);
    // Colour 99 is the reader's default.
    if (code === RESET || code.startsWith('\x03'))
      set('spoiler', Number(foreground) === Number(background) && foreground !== '99');
  }
  takeUpTo(text.length);
  return spans;
}

const togglesOf = (style: Style) => TOGGLES.map(([name, toggle]) => (style[name] ? toggle : '')).join('');

/** The codes that start a style. */
export const openingCodes = (style: Style): string => togglesOf(style) + (style.spoiler ? BLACK_ON_BLACK : '');

/** Writes spans with IRC's codes. Each line stands alone, and the spans' own text can hold no code and no CTCP. */
export function formatSpans(spans: readonly Span[]): string {
  return spans
    .map((span) => {
      const [open, close] = [openingCodes(span), span.spoiler ? RESET : togglesOf(span)];
      const text = span.text.replace(/\r\n?|[\x85\u2028\u2029]/g, '\n').replace(CONTROLS, '');
      return text.replace(/[^\n]+/g, (line) => open + line + close);
    })
    .join('');
}
