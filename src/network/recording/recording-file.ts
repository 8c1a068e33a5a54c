import { createWriteStream, mkdirSync, openSync, readdirSync, rmSync, type WriteStream } from 'node:fs';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { messageOf } from '../../errors.ts';
import type { Logger } from '../../log/logger.ts';

export const MAX_RECORDING_BYTES = 64 * 2 ** 20;
export const RECORDINGS_KEPT = 5;

const STAMP = /^\d{8}T\d{9}Z\.log$/;

/** One link's file. Trouble with it ends the recording, never the link. */
export class RecordingFile {
  readonly path: string;
  private stream: WriteStream | undefined;
  private closed: Promise<void> = Promise.resolve();
  private bytes = 0;

  constructor(
    folder: string,
    network: string,
    time: number,
    private readonly log: Logger,
  ) {
    const prefix = `${encodeURIComponent(network)}-`;
    const path = join(folder, `${prefix}${new Date(time).toISOString().replace(/[-:.]/g, '')}.log`);
    this.path = path;
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      const older = readdirSync(folder).filter(
        (name) => name.startsWith(prefix) && STAMP.test(name.slice(prefix.length)),
      );
      for (const name of older.sort().slice(0, 1 - RECORDINGS_KEPT)) rmSync(join(folder, name));
      this.stream = createWriteStream(path, { fd: openSync(path, 'w', 0o600) });
      this.closed = finished(this.stream).catch((error) => this.giveUp(error));
      log.info(`Recording this link in ${path}`);
    } catch (error) {
      this.giveUp(error);
    }
  }

  get open(): boolean {
    return this.stream !== undefined;
  }

  write(line: Buffer): void {
    if (!this.stream) return;
    this.bytes += line.length;
    if (this.bytes <= MAX_RECORDING_BYTES) {
      this.stream.write(line);
      return;
    }
    // A replay must start at the first line, so a full file is not rotated: the recording stops.
    this.log.warn(`The recording of this link has reached ${MAX_RECORDING_BYTES / 2 ** 20} MiB, and ends here`);
    void this.close();
  }

  close(): Promise<void> {
    this.stream?.end();
    this.stream = undefined;
    return this.closed;
  }

  private giveUp(error: unknown): void {
    this.stream = undefined;
    this.log.warn(`This link is not recorded: check record_link (${messageOf(error)})`);
  }
}
