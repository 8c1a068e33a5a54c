/** Markup that is safe to send as a page. Make it with `html`. */
export class Html {
  constructor(readonly markup: string) {}
}

type Part = Html | string | number | readonly Part[];

// Matches IRC's colour and style codes, and the Unicode marks that reverse the direction of text.
const UNPRINTABLE = /\x03(\d\d?(,\d\d?)?)?|\x04([\da-f]{6}(,[\da-f]{6})?)?|[\0-\x1f\x7f\u202a-\u202e\u2066-\u2069]/gi;

function render(part: Part): string {
  if (part instanceof Html) return part.markup;
  if (typeof part === 'object') return part.map(render).join('');
  return String(part)
    .replace(UNPRINTABLE, '')
    .replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/**
 * A template tag that makes a page for a route. It escapes each value, unless the value is itself `Html`. It joins the
 * items of a list.
 */
export const html = (literals: TemplateStringsArray, ...parts: Part[]): Html =>
  new Html(String.raw({ raw: literals }, ...parts.map(render)));
