import { chmodSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { finished } from 'node:stream/promises';
import { createStream, type RotatingFileStream } from 'rotating-file-stream';
import type { Clock } from '../clock.ts';
import { type Entry, levelLabel, messageWithOrigin, printable, type Sink } from './entry.ts';
import type { Logger } from './logger.ts';

const MAX_WAITING_BYTES = 8 * 2 ** 20;
const RETRY_MS = 60_000;

function format(entry: Entry): string {
  const { time, err } = entry;
  const trace = typeof err === 'object' ? (err?.stack ?? err?.message) : err;
  const lines = trace ? String(trace).split('\n') : [];
  const first = `${new Date(time).toISOString()} ${levelLabel(entry)} ${messageWithOrigin(entry)}`;
  return `${[first, ...lines.map((line) => `    ${printable(line)}`)].join('\n')}\n`;
}

/** The log names users and their addresses. A file that only its owner and group can read is left as it is. */
function makePrivate(path: string): void {
  const [folder, name] = [dirname(path), basename(path)];
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    for (const file of readdirSync(folder).filter((one) => one.replace(/\.\d+$/, '') === name)) {
      const stats = statSync(join(folder, file));
      if (stats.isFile() && stats.mode & 0o007) chmodSync(join(folder, file), 0o600);
    }
  } catch {
    // If the file cannot be written either, its stream says so.
  }
}

/** A log file that is rotated by size. A full or slow disk costs entries, never the links. */
export class FileSink implements Sink {
  private stream: RotatingFileStream | undefined;
  private retryAt = 0;
  private lost = 0;

  constructor(
    private readonly path: string,
    readonly level: number,
    private readonly rotation: { readonly max_bytes: number; readonly backup_count: number },
    private readonly dependencies: { readonly clock: Clock; readonly log: Logger },
  ) {
    this.open();
  }

  write(entry: Entry): void {
    if (!this.stream && this.dependencies.clock.now() >= this.retryAt) this.open();
    if (!this.stream || this.stream.writableLength > MAX_WAITING_BYTES) {
      this.lost++;
      return;
    }
    if (this.lost > 0)
      this.stream.write(format({ level: 'warn', time: entry.time, msg: `${this.lost} entries could not be written` }));
    this.lost = 0;
    this.stream.write(format(entry));
  }

  async close(): Promise<void> {
    // An error has been logged where it arose.
    if (this.stream) await finished(this.stream.end()).catch(() => undefined);
  }

  private open(): void {
    const { max_bytes, backup_count } = this.rotation;
    const name = basename(this.path);
    makePrivate(this.path);
    this.stream = createStream((index) => (index ? `${name}.${index}` : name), {
      path: dirname(this.path),
      mode: 0o600,
      ...(max_bytes > 0 && backup_count > 0 && { size: `${max_bytes}B`, rotate: backup_count }),
    }).on('error', (error) => {
      this.stream = undefined;
      this.retryAt = this.dependencies.clock.now() + RETRY_MS;
      this.dependencies.log.error(`Cannot write the log file ${this.path}: ${error.message} (next try in a minute)`);
    });
  }
}
