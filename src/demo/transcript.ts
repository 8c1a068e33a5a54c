import { setTimeout as pause } from 'node:timers/promises';
import { styleText } from 'node:util';
import { TrestleError } from '../errors.ts';
import type { TestClient } from '../testing/client.ts';

const READING_PAUSE_MS = 700;

const styled = (style: 'bold' | 'green', text: string) => (process.stdout.isTTY ? styleText(style, text) : text);

/** Performs and prints each step of the demo, and throws when a client does not see what it should. */
export class Transcript {
  constructor(private readonly pauseForReader: boolean) {}

  async heading(text: string): Promise<void> {
    if (this.pauseForReader) await pause(READING_PAUSE_MS);
    console.log(`\n${styled('bold', text)}`);
  }

  say(client: TestClient, target: string, text: string): void {
    console.log(`  ${client.nick} types  /msg ${target} ${text}`);
    client.say(target, text);
  }

  async join(client: TestClient, channel: string): Promise<void> {
    console.log(`  ${client.nick} types  /join ${channel}`);
    await client.join(channel);
  }

  async expect(client: TestClient, pattern: RegExp): Promise<void> {
    const line = await client.expect(pattern).catch((error: Error) => {
      throw new TrestleError(`The demo failed: ${error.message}`);
    });
    console.log(`  ${client.nick} sees   ${styled('green', line.text.replaceAll('\x02', ''))}`);
  }

  /** Asks the IRCd itself who is in the channel, and with what status. */
  async expectNames(client: TestClient, channel: string, expected: Record<string, string>): Promise<void> {
    const list = (names: Record<string, string>) =>
      Object.keys(names)
        .sort()
        .map((nick) => names[nick] + nick)
        .join(' ');
    const actual = list(await client.names(channel));
    if (actual !== list(expected))
      throw new TrestleError(`The demo failed: ${channel} holds ${actual}, not ${list(expected)}.`);
    console.log(`  ${client.nick} sees   ${styled('green', `${channel}: ${actual}`)}`);
  }
}
