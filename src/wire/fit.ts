type ByteLength = (text: string) => number;

/** Marks text that was cut, and starts a continuation, so that no bot reads its first word as a command. */
const ELLIPSIS = '...';
const CONTINUATION = `${ELLIPSIS} `;
const ACTION = /^\x01ACTION (.*?)\x01?$/s;

let graphemes: Intl.Segmenter | undefined;

/** The length of the longest start of `text` that fits and ends between graphemes, or failing that code points. */
function fittingLength(text: string, maxBytes: number, byteLength: ByteLength): number {
  graphemes ??= new Intl.Segmenter();
  const take = (pieces: Iterable<string>) => {
    let bytes = 0;
    let length = 0;
    for (const piece of pieces) {
      bytes += byteLength(piece);
      if (bytes > maxBytes) break;
      length += piece.length;
    }
    return length;
  };
  const head = text.slice(0, Math.max(maxBytes, 0) + 2);
  return take(Array.from(graphemes.segment(head), ({ segment }) => segment)) || take(head);
}

/** Shortens `text` to `maxBytes`, visibly. */
export function clip(text: string, maxBytes: number, byteLength: ByteLength): string {
  if (byteLength(text) <= maxBytes) return text;
  return text.slice(0, fittingLength(text, maxBytes - ELLIPSIS.length, byteLength)) + ELLIPSIS;
}

/** Splits a message into pieces of at most `maxBytes`, between words where it can. No character is dropped. */
export function splitMessage(text: string, maxBytes: number, byteLength: ByteLength): string[] {
  if (byteLength(text) <= maxBytes) return [text];
  const action = ACTION.exec(text)?.[1];
  if (action !== undefined) {
    const wrap = (piece: string) => `\x01ACTION ${piece}\x01`;
    return splitText(action, maxBytes - wrap('').length, byteLength).map(wrap);
  }
  // Any other CTCP would be broken by a split, so it is cut short instead.
  if (text.startsWith('\x01')) return [`${clip(text, maxBytes - 1, byteLength)}\x01`];
  return splitText(text, maxBytes, byteLength);
}

function splitText(text: string, maxBytes: number, byteLength: ByteLength): string[] {
  const pieces: string[] = [];
  for (let rest = text, mark = ''; rest; mark = CONTINUATION) {
    let length = fittingLength(rest, maxBytes - mark.length, byteLength) || rest.length;
    const afterSpace = rest.lastIndexOf(' ', length - 1) + 1;
    if (length < rest.length && afterSpace > length / 2) length = afterSpace;
    pieces.push(mark + rest.slice(0, length));
    rest = rest.slice(length);
  }
  return pieces;
}

/** Groups items so that each group has at most `maxItems`, and costs at most `maxBytes` unless it is one item. */
export function pack<Item>(
  items: Iterable<Item>,
  cost: (item: Item) => number,
  maxBytes: number,
  maxItems = Infinity,
): Item[][] {
  const groups: Item[][] = [];
  let group: Item[] | undefined;
  let used = 0;
  for (const item of items) {
    const bytes = cost(item);
    if (!group || group.length >= maxItems || used + bytes > maxBytes) {
      group = [];
      groups.push(group);
      used = 0;
    }
    group.push(item);
    used += bytes;
  }
  return groups;
}
