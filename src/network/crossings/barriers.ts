/** Stands in `awaited` for a PING that is no barrier. */
const KEEPALIVE = 0;

/**
 * A barrier is a PING that follows our lines. An uplink reads in order, so what it sends after the PONG takes those
 * lines into account, and what it sends before may not. Barriers are numbered from 1, and are open until their PONG.
 */
export class Barriers {
  /** Whether there are none on this link, because its uplink answers no PING with a PONG. */
  isOff = false;
  private sent = 0;
  private answered = 0;
  private isWanted = false;
  /** The barrier that `leading` sent for the write that is being put together. */
  private leader = 0;
  /** What each coming PONG will answer. Few IRCds repeat a token from a server's PING, so PONGs are counted. */
  private readonly awaited: number[] = [];
  private pongs = 0;
  private pongsAtLastCheck: number | undefined;

  constructor(private readonly ping: () => void) {}

  get isAnyOpen(): boolean {
    return this.isWanted || this.sent > this.answered;
  }

  /** The barrier behind all that has been written so far. */
  get latest(): number {
    return this.isWanted ? this.sent + 1 : this.sent;
  }

  get awaitsKeepalive(): boolean {
    return this.awaited.includes(KEEPALIVE);
  }

  get awaitedPongs(): number {
    return this.awaited.length;
  }

  /** For a link that an earlier worker has left with this many PINGs unanswered. Their PONGs close no barrier. */
  expectPongs(count: number): void {
    this.awaited.splice(0, Infinity, ...Array<number>(count).fill(KEEPALIVE));
  }

  isOpen(barrier: number): boolean {
    return barrier > this.answered;
  }

  /** Asks for a barrier at the end of this write. */
  trailing(): number {
    this.isWanted = !this.isOff;
    return this.latest;
  }

  /** A barrier ahead of the next line, in the same write. What arrives before its PONG is surely older than that line. */
  leading(): number {
    this.leader ||= this.send();
    return this.leader;
  }

  endWrite(): void {
    if (this.isWanted) this.send();
    this.leader = 0;
  }

  /** Notes a PING of another kind. One that passed the queue is taken to be first, so no barrier closes too early. */
  noteKeepalive(passedQueue: boolean): void {
    if (passedQueue) this.awaited.unshift(KEEPALIVE);
    else this.awaited.push(KEEPALIVE);
  }

  /** Takes a PONG from the uplink, and returns whether it closed a barrier. */
  ponged(): boolean {
    this.pongs++;
    const barrier = this.awaited.shift() ?? KEEPALIVE;
    if (barrier !== KEEPALIVE) this.answered = barrier;
    return barrier !== KEEPALIVE;
  }

  /** Call this before each keepalive. It closes all barriers if no PONG has come since the last, and says if it did. */
  giveUpIfUnanswered(): boolean {
    const isUnanswered = this.pongs === this.pongsAtLastCheck;
    this.pongsAtLastCheck = this.pongs;
    if (!isUnanswered) return false;
    this.isOff ||= this.pongs === 0;
    this.answered = this.sent;
    this.awaited.length = 0;
    return true;
  }

  private send(): number {
    this.isWanted = false;
    this.awaited.push(++this.sent);
    this.ping();
    return this.sent;
  }
}
