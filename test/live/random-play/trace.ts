const UID = /\b\d[A-Z\d]{8}\b/g;
const INTRODUCTION = /^(?:@\S+ )?\S+ E?UID .*?\b(\d[A-Z\d]{8})\b.*? :(.*)$/;

/** What the players did and what passed on the links, for finding the cause of a failure. */
export class Trace {
  #start = performance.now();
  #entries = [];
  #realnames = new Map();

  note(network, text) {
    this.#entries.push({ network, text, at: performance.now() });
  }

  /** Takes a line from a `DelayingProxy`, and gives it the real `names` of the users that it mentions. */
  pass(network, passage) {
    this.#entries.push({ network, passage });
    const [, uid, realname] = INTRODUCTION.exec(passage.line) ?? [];
    if (uid) this.#realnames.set(network + uid, realname);
    passage.names = (passage.line.match(UID) ?? []).map((id) => this.#realnames.get(network + id));
  }

  /**
   * Lines are in the order in which Trestle sent (`<-`) or read (`->`) them. The time in brackets is when the IRCd did,
   * which shows what crossed. Each UID is followed by the real name of its user.
   */
  toString() {
    const time = (at) => (at === undefined ? 'lost' : ((at - this.#start) / 1000).toFixed(3));
    const rows = this.#entries.map(({ network, text, at, passage }) => {
      if (!passage) return { at, row: `${network} ## ${text}` };
      const { direction, sent, arrived } = passage;
      const names = [...passage.names];
      const named = passage.line.replace(UID, (uid) => `${uid}(${names.shift() ?? '?'})`).replace(/^@\S+ /, '');
      return direction === 'toIrcd'
        ? { at: sent, row: `${network} <- [${time(arrived)}] ${named}` }
        : { at: arrived ?? sent, row: `${network} -> [${arrived ? time(sent) : 'lost'}] ${named}` };
    });
    return rows
      .sort((a, b) => a.at - b.at)
      .map(({ at, row }) => `${time(at)} ${row}\n`)
      .join('');
  }
}
