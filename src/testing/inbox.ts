/** A line from the server, parsed. */
export interface Line {
  /** The line as UTF-8, without its tags and line ending. Patterns are matched against this. */
  text: string;
  /** The line as it arrived, with its tags and without its line ending. */
  bytes: Buffer;
  tags: Record<string, string>;
  /** `nick!ident@host` or a server name. */
  source: string;
  nick: string;
  command: string;
  params: string[];
}

/** Picks the line that `expect` waits for. A regular expression is tried on the line's `text`. */
export type LineMatcher = RegExp | ((line: Line) => boolean);

/** Refuses a matcher that would take any line: a missing one, or an async function, whose promise counts as true. */
export function toPredicate(matcher: LineMatcher): (line: Line) => boolean {
  if (!matcher) throw new TypeError('expect needs a pattern or a function');
  if (typeof matcher !== 'function') return (line) => line.text.search(matcher) >= 0;
  return (line) => {
    const result: unknown = matcher(line);
    if (result instanceof Promise) throw new TypeError('The function given to expect must not be async');
    return Boolean(result);
  };
}

const LINES_SHOWN = 25;

/** The lines a client received, and the callers waiting for one. */
export class Inbox {
  readonly lines: Line[] = [];
  readonly #owner: () => string;
  readonly #waiters = new Set<() => void>();
  #closeReason: string | undefined;

  constructor(owner: () => string) {
    this.#owner = owner;
  }

  add(line: Line): void {
    this.lines.push(line);
    for (const check of this.#waiters) check();
  }

  close(reason: string): void {
    this.#closeReason = reason;
    for (const check of this.#waiters) check();
  }

  /** Resolves with the first line, from index `from` on, that `accept` takes. Each line is offered once. */
  wait(what: string, from: number, timeout: number, accept: (line: Line) => boolean): Promise<Line> {
    // The error is created here so that its stack points at the test and not at a timer.
    const failure = new Error();
    return new Promise((resolve, reject) => {
      let next = from;
      const stop = () => {
        clearTimeout(timer);
        this.#waiters.delete(check);
      };
      const fail = (why: string) => {
        stop();
        const recent = this.lines.slice(-LINES_SHOWN).map((line) => `\n  ${line.text}`);
        failure.message = `${this.#owner()} waited for ${what}, but ${why}. Last lines:${recent.join('') || ' none'}`;
        reject(failure);
      };
      const check = () => {
        try {
          const found = this.lines.slice(next).find(accept);
          next = this.lines.length;
          if (found) {
            stop();
            resolve(found);
          } else if (this.#closeReason) fail(this.#closeReason);
        } catch (error) {
          stop();
          reject(error);
        }
      };
      const timer = setTimeout(fail, timeout, `it did not come in ${timeout} ms`);
      this.#waiters.add(check);
      check();
    });
  }
}
