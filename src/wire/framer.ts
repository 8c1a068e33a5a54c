import type { Codec } from './codec.ts';

/** InspIRCd 4 puts all members of a channel on one line, so this is far above 512. */
export const MAX_LINE_BYTES = 16 * 1024 * 1024;

const LF = 0x0a;
const CR = 0x0d;

/** Cuts a byte stream into decoded lines, however the bytes arrive. */
export class Framer {
  private partial: Buffer[] = [];
  private partialBytes = 0;

  constructor(
    private readonly codec: Codec,
    private readonly onLine: (text: string) => void,
    private readonly onOversize: () => void,
  ) {}

  push(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(LF); end !== -1; end = chunk.indexOf(LF, start)) {
      if (this.partialBytes > 0) this.finishPartial(chunk.subarray(start, end));
      else this.emit(chunk, start, end);
      start = end + 1;
    }
    if (start < chunk.length) this.keep(chunk.subarray(start));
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
