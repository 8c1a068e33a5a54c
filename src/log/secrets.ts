const SECRET_KEY = /(token|secret|password|pass)$/i;
/** Hiding an ordinary word wherever it occurs would spoil the log, and show by the gaps what the word is. */
const ORDINARY_WORD = /^(?:.{0,5}|[a-z]{1,15})$/is;
const HIDDEN = '[secret]';

/** Tokens and passwords that must not be shown, even where a library quotes one in an error. */
export class Secrets {
  /** Each secret, and its spelling in a URL. The longest are first, since one may hold another. */
  private values: string[] = [];
  /** The same values as they stand in a JSON string. */
  private escaped: string[] = [];

  add(secret: string): void {
    if (ORDINARY_WORD.test(secret)) return;
    const inUrl = encodeURIComponent(Buffer.from(secret).toString());
    this.values = [...new Set([...this.values, secret, inUrl])].sort((a, b) => b.length - a.length);
    this.escaped = this.values.map((value) => JSON.stringify(value).slice(1, -1));
  }

  /** Adds the values of those keys of a config block whose names end in token, secret, password or pass. */
  addFrom(block: object): void {
    for (const [key, value] of Object.entries(block))
      if (typeof value === 'string' && SECRET_KEY.test(key)) this.add(value);
  }

  scrub(text: string): string {
    return this.values.reduce((rest, value) => rest.replaceAll(value, HIDDEN), text);
  }

  /** Scrubs the strings in a line of JSON, which stays valid. */
  scrubJson(line: string): string {
    if (!this.escaped.some((value) => line.includes(value))) return line;
    const scrubbed = JSON.parse(line, (_key, value) => (typeof value === 'string' ? this.scrub(value) : value));
    return `${JSON.stringify(scrubbed)}\n`;
  }
}
