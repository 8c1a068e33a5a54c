import type { Line } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import { isFromServer } from './nicks.ts';

/** The numerics of errors: the ranges that the RFCs set aside, and those that IRCds have added elsewhere. */
const ERROR_NUMERIC = /^(?:[45]\d\d|263|69[1678]|707|71[2356]|723|74[2-4]|9(?:0[24-7]|26|3[4-9]|7[2-4]))$/;
/** No MOTD, and a nick in use, which the bot asks for again and again. */
const ROUTINE = new Set(['422', '433']);
const REPEAT_MS = 60_000;
const MAX_PER_MINUTE = 30;

/** Writes to the log what the server says of refusals and bans. Some say it only in a notice, so all of those count. */
export class ServerLog {
  /** Why the server turned the bot away, if it said so before its ERROR. */
  banReason: string | undefined;
  private readonly recent = new Set<string>();
  private recentSince = 0;

  constructor(private readonly link: ClientLink) {}

  handle({ source, command, params }: Line): void {
    const { link } = this;
    if (command === '465') this.banReason = params.at(-1);
    if (ERROR_NUMERIC.test(command) && !ROUTINE.has(command))
      this.write('warn', `The server refuses (${command}): ${params.slice(1).join(' ')}`);
    else if (command === 'FAIL' || command === 'WARN') this.write('warn', `The server refuses: ${params.join(' ')}`);
    else if (command === 'KILL') this.write('warn', `The bot was killed by ${source}: ${params.at(-1)}`);
    else if (command === 'NOTICE' && isFromServer(source) && !link.channels.has(params[0] ?? ''))
      this.write('info', `The server says: ${params.at(-1)}`);
  }

  /** A server may repeat itself for every line, and an oper is sent notices without end. */
  write(level: 'info' | 'warn', text: string): void {
    const { link, recent } = this;
    if (link.now() - this.recentSince > REPEAT_MS) {
      recent.clear();
      this.recentSince = link.now();
    }
    if (recent.has(text) || recent.size >= MAX_PER_MINUTE * (level === 'warn' ? 2 : 1)) return;
    recent.add(text);
    link.log[level](text);
  }
}
