import type { Clock } from '../../clock.ts';
import type { Logger } from '../../log/logger.ts';
import { RecordingFile } from './recording-file.ts';

/** A burst would otherwise fill the log. */
export const MAX_TRACED_LINES = 10_000;

export type Direction = '<' | '>';
export type LineOutput = (line: string) => void;

/** Masks the lines of one connection, and passes them to an output. */
export interface Tap {
  note(direction: Direction, text: string): void;
  /** `password` is what the uplink sent. */
  endHandshake?(password: string): void;
  close?(): void;
}

/** What a connection offers. Only a server link can be recorded. */
export interface Tappable {
  tap(output: LineOutput): Tap;
  readonly recording?: { header(): string; encode(text: string): Buffer };
}

/** The recording and the trace of one network. Both can start and stop on a live link, and carry on into the next. */
export class Diagnosis {
  private connection: Tappable | undefined;
  private folder: string | undefined;
  private recording: { readonly file: RecordingFile; readonly tap: Tap } | undefined;
  private trace: { linesLeft: number; tap?: Tap; cancel(): void } | undefined;

  constructor(private readonly network: { readonly name: string; readonly clock: Clock; readonly log: Logger }) {}

  get recordingPath(): string | undefined {
    return this.recording?.file.open ? this.recording.file.path : undefined;
  }

  attach(connection: Tappable): void {
    this.connection = connection;
    this.openRecording();
    this.tapForTrace();
  }

  /** Resolves when the recording is on disk. */
  detach(): Promise<void> {
    this.connection = undefined;
    this.trace?.tap?.close?.();
    if (this.trace) this.trace.tap = undefined;
    return this.closeRecording();
  }

  note(direction: Direction, text: string): void {
    if (this.recording?.file.open) this.recording.tap.note(direction, text);
    this.trace?.tap?.note(direction, text);
  }

  endHandshake(password: string): void {
    this.recording?.tap.endHandshake?.(password);
    this.trace?.tap?.endHandshake?.(password);
  }

  /** Records this link and the later ones in `folder`, or none. */
  record(folder: string | undefined): void {
    if (folder === this.folder && this.recordingPath) return;
    this.folder = folder;
    void this.closeRecording();
    this.openRecording();
  }

  startTrace(seconds: number): void {
    this.trace?.cancel();
    const cancel = this.network.clock.after(seconds * 1000, () => this.stopTrace());
    this.trace = { linesLeft: MAX_TRACED_LINES, tap: this.trace?.tap, cancel };
    this.tapForTrace();
  }

  /** Returns whether there was one. */
  stopTrace(cause = ''): boolean {
    const { trace } = this;
    if (!trace) return false;
    this.trace = undefined;
    trace.cancel();
    this.network.log.info(`The trace has ended${cause}`);
    return true;
  }

  private tapForTrace(): void {
    if (!this.trace) return;
    this.trace.tap ??= this.connection?.tap((line) => {
      if (!this.trace) return;
      // `trace` keeps the entry out of log channels, where each line would cause another.
      this.network.log.info({ trace: true }, line);
      if (--this.trace.linesLeft === 0) this.stopTrace(` after ${MAX_TRACED_LINES} lines`);
    });
  }

  private openRecording(): void {
    const { connection, folder } = this;
    if (!connection?.recording || !folder) return;
    const { header, encode } = connection.recording;
    const { name, clock, log } = this.network;
    const file = new RecordingFile(folder, name, clock.now(), log);
    file.write(Buffer.from(header()));
    this.recording = { file, tap: connection.tap((line) => file.write(encode(`${line}\n`))) };
  }

  private async closeRecording(): Promise<void> {
    const { recording } = this;
    this.recording = undefined;
    recording?.tap.close?.();
    await recording?.file.close();
  }
}
