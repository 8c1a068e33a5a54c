import { isAscii } from 'node:buffer';
import type { Codec } from './codec.ts';

/** InspIRCd 4 puts all members of a channel on one line, so this is far above 512. */
export const MAX_LINE_BYTES = 16 * 1024 * 1024;

/** Lines are decoded in blocks. These are small, since a plugin that keeps a substring keeps its block in memory. */
const BLOCK_BYTES = 1024;
const LF = 0x0a;
const CR = 0x0d;

/** Cuts a byte stream into decoded lines, however the bytes arrive. */
export class Framer {
  /** The start of a line whose end has not arrived. */
  partial: Buffer[] = [];
  private partialBytes = 0;

  constructor(
    private readonly codec: Codec,
    private readonly onLine: (text: string) => void,
    private readonly onOversize: () => void,
  ) {}

  push(chunk: Buffer): void {
    const whole = chunk.lastIndexOf(LF) + 1;
    let start = 0;
    if (whole > 0 && this.partialBytes > 0) {
      start = chunk.indexOf(LF) + 1;
      this.finishPartial(chunk.subarray(0, start - 1));
    }
    const isAllAscii = isAscii(chunk);
    while (start < whole) {
      const end = chunk.indexOf(LF, Math.min(start + BLOCK_BYTES, whole - 1)) + 1;
      // ASCII reads the same in every encoding, so most blocks of lines are decoded in one step. That takes less
      // than a third of the time of decoding each line.
      if (end - start <= 2 * BLOCK_BYTES && (isAllAscii || isAscii(chunk.subarray(start, end))))
        this.emitDecoded(chunk.toString('latin1', start, end));
      else this.emitEach(chunk.subarray(start, end));
      start = end;
    }
    if (whole < chunk.length) this.keep(chunk.subarray(whole));
  }

  private emitDecoded(block: string): void {
    for (let start = 0; start < block.length; ) {
      const end = block.indexOf('\n', start);
      const stop = end > start && block.charCodeAt(end - 1) === CR ? end - 1 : end;
      if (stop > start) this.onLine(block.slice(start, stop));
      start = end + 1;
    }
  }

  private emitEach(block: Buffer): void {
    for (let start = 0; start < block.length; ) {
      const end = block.indexOf(LF, start);
      this.emit(block, start, end);
      start = end + 1;
    }
  }

  private keep(piece: Buffer): void {
    this.partialBytes += piece.length;
    if (this.partialBytes <= MAX_LINE_BYTES) this.partial.push(piece);
    else this.partial = [];
  }

  private finishPartial(tail: Buffer): void {
    this.keep(tail);
    const size = this.partialBytes;
    const line = Buffer.concat(this.partial);
    this.partial = [];
    this.partialBytes = 0;
    if (size > MAX_LINE_BYTES) this.onOversize();
    else this.emit(line, 0, size);
  }

  private emit(bytes: Buffer, start: number, end: number): void {
    if (end - start > MAX_LINE_BYTES) {
      this.onOversize();
      return;
    }
    const stop = end > start && bytes[end - 1] === CR ? end - 1 : end;
    if (stop > start) this.onLine(this.codec.decode(bytes, start, stop));
  }
}
