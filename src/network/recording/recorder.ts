import { z } from 'zod';
import type { Codec } from '../../wire/codec.ts';
import type { Line } from '../../wire/line.ts';
import type { Dispatcher } from '../dispatch.ts';
import type { Link, ProtocolDefinition } from '../protocol.ts';
import type { Direction, LineOutput, Tap, Tappable } from './diagnosis.ts';
import { redactHandshake, redactLine } from './redact.ts';

/** Starts the comment that holds the settings which a replay needs, as JSON. */
export const SETTINGS_COMMENT = '# settings ';

const MAX_HANDSHAKE_LINES = 200;
const MAX_HANDSHAKE_LINE_LENGTH = 2 ** 16;

type RecordedLink = Link<Record<string, unknown>> & { readonly codec: Codec };

/** A module's free-text keys might hold a secret; its switches, choices and host names cannot. */
function isChoice(schema: z.core.$ZodType): boolean {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return isChoice(schema.unwrap());
  if (schema instanceof z.ZodStringFormat) return schema.format === 'hostname';
  return schema instanceof z.ZodEnum || schema instanceof z.ZodBoolean;
}

function headerOf(link: RecordedLink, protocol: ProtocolDefinition): string {
  const choices = Object.entries(protocol.config?.shape ?? {}).filter(([, schema]) => isChoice(schema));
  const keys = ['protocol', 'hostname', 'sid', 'serverdesc', 'encoding', ...choices.map(([key]) => key)];
  const settings = Object.fromEntries(keys.map((key) => [key, link.config[key]]));
  const late = link.uplink ? '# This starts after the handshake, so it cannot be replayed.\n' : '';
  return `# Recorded by ${link.version}\n${SETTINGS_COMMENT}${JSON.stringify(settings)}\n${late}`;
}

export const tappableLink = (link: RecordedLink, dispatcher: Dispatcher, protocol: ProtocolDefinition): Tappable => ({
  tap: (output) => new Recorder(output, link, dispatcher),
  recording: { header: () => headerOf(link, protocol), encode: (text) => link.codec.encode(text) },
});

/** Writes a link in the capture format, with nothing private that a replay can do without. */
class Recorder implements Tap {
  /** The handshake's lines are held back until the uplink's password is known, so that even a wrong one is masked. */
  private handshake: [Direction, string][] | undefined;

  constructor(
    private readonly output: LineOutput,
    private readonly link: RecordedLink,
    private readonly dispatcher: Dispatcher,
  ) {
    if (!link.uplink) this.handshake = [];
  }

  note(direction: Direction, text: string): void {
    if (!this.handshake)
      this.write(direction, text, (line) => redactLine(this.link, text, line, this.dispatcher.rowOf(line.command)));
    else if (this.handshake.length < MAX_HANDSHAKE_LINES && text.length < MAX_HANDSHAKE_LINE_LENGTH)
      this.handshake.push([direction, text]);
  }

  /** `password` is what the uplink sent, if it came that far. */
  endHandshake(password?: string): void {
    const { sendpass, recvpass } = this.link.config;
    const passwords = [sendpass, recvpass, password || recvpass];
    for (const [direction, text] of this.handshake ?? [])
      this.write(direction, text, (line) => redactHandshake(text, line, passwords, password !== undefined));
    this.handshake = undefined;
  }

  close(): void {
    this.endHandshake();
  }

  private write(direction: Direction, text: string, redact: (line: Line) => string): void {
    let entry: string;
    try {
      entry = `${direction} ${redact(this.dispatcher.parse(text))}`;
    } catch {
      entry = `# ${direction} a line that could not be read`;
    }
    this.output(entry);
  }
}
