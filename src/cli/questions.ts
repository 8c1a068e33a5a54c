import { isIP } from 'node:net';
import { createInterface } from 'node:readline';
import type { z } from 'zod';
import { serverSchema } from '../config/schema.ts';
import { TrestleError } from '../errors.ts';
import { IRCDS, ircdNamed } from './link-blocks.ts';

type Name = 'ircd' | 'network' | 'ip' | 'port' | 'ssl' | 'sslFingerprint' | 'from' | 'hostname' | 'sid' | 'admin';

export type Answers = Record<Name, string>;

interface Question {
  readonly text: string;
  /** Without one, an answer is needed. */
  readonly byDefault: (earlier: Answers) => string | undefined;
  readonly fault: (answer: string, earlier: Partial<Answers>) => string | undefined;
  /** Unless it holds, only a flag can change the default. */
  readonly worthAsking?: (earlier: Answers) => boolean;
}

export const isYes = (answer: string): boolean => /^(y|yes|true|on)$/i.test(answer);

const loopbackOf = ({ ip }: Answers) =>
  ip === '::1' ? ip : /^(localhost$|127\.\d)/.test(ip) ? '127.0.0.1' : undefined;
const against = (schema: z.ZodType) => (answer: unknown) => schema.safeParse(answer).error?.issues[0]?.message;
const plainName = (answer: string) =>
  /^[A-Za-z][A-Za-z0-9-]*$/.test(answer) ? undefined : 'use letters, digits and hyphens, starting with a letter';
const { shape } = serverSchema;

function sidFault(answer: string, { ircd }: Partial<Answers>): string | undefined {
  const isNumber = /^(0|[1-9]\d*)$/.test(answer) && Number(answer) < 4096;
  if (ircdNamed(ircd)?.serverIds === 'numbers') return isNumber ? undefined : 'this must be a number from 0 to 4095';
  return isNumber && ircd === undefined ? undefined : against(shape.sid)(answer);
}

function sslFault(answer: string, { ircd }: Partial<Answers>): string | undefined {
  if (isYes(answer)) return ircdNamed(ircd)?.lacksTls ? `${ircd} has no TLS` : undefined;
  return /^(n|no|false|off)$/i.test(answer) ? undefined : 'answer yes or no';
}

const QUESTIONS: Record<Name, Question> = {
  ircd: {
    text: `Which IRCd (${Object.keys(IRCDS).join(', ')})`,
    byDefault: () => undefined,
    fault: (answer) =>
      Object.hasOwn(IRCDS, answer.toLowerCase()) ? undefined : `choose one of ${Object.keys(IRCDS).join(', ')}`,
  },
  network: { text: 'A short name for the network', byDefault: () => 'mynet', fault: plainName },
  ip: { text: "The IRCd's address or host name", byDefault: () => '127.0.0.1', fault: against(shape.ip) },
  port: {
    text: 'Its port for servers',
    byDefault: () => '7000',
    fault: (answer) => against(shape.port)(/^\d+$/.test(answer) ? Number(answer) : 0),
  },
  ssl: {
    text: 'Does that port speak TLS',
    byDefault: (earlier) => (loopbackOf(earlier) || ircdNamed(earlier.ircd)?.lacksTls ? 'no' : 'yes'),
    fault: sslFault,
  },
  sslFingerprint: {
    text: "The SHA-256 fingerprint of the IRCd's certificate (empty to accept any)",
    byDefault: () => '',
    fault: (answer) =>
      /^(([0-9a-f]{2}:?){32})?$/i.test(answer) ? undefined : 'a SHA-256 fingerprint is 64 hex digits',
    worthAsking: ({ ssl }) => isYes(ssl),
  },
  from: {
    text: "This machine's IP address, as the IRCd sees it",
    byDefault: loopbackOf,
    fault: (answer) => (isIP(answer) ? undefined : 'this must be an IP address'),
    worthAsking: (earlier) => !loopbackOf(earlier),
  },
  hostname: {
    text: "A name for Trestle's server",
    byDefault: ({ network }) => `trestle.${network.toLowerCase()}.local`,
    fault: against(shape.hostname),
  },
  sid: {
    text: 'A server ID that the network does not use',
    byDefault: ({ ircd }) => (ircdNamed(ircd)?.serverIds === 'numbers' ? '50' : '0TR'),
    fault: sidFault,
    worthAsking: ({ ircd }) => ircdNamed(ircd)?.serverIds !== 'none',
  },
  admin: { text: 'A name for your account', byDefault: () => 'admin', fault: plainName },
};

const flagOf = (name: string) => `--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;

export interface Terminal {
  readonly input: NodeJS.ReadableStream;
  readonly output: NodeJS.WritableStream;
}

/** Takes each answer from `flags`, or else from the terminal if there is one, or else its default. */
export async function gatherAnswers(flags: Partial<Answers>, terminal: Terminal | undefined): Promise<Answers> {
  const questions = Object.entries(QUESTIONS) as [Name, Question][];
  function check(given: Partial<Answers>): void {
    const faults = questions.flatMap(([name, { fault }]) => {
      const found = given[name] === undefined ? undefined : fault(given[name], given);
      return found ? [`${flagOf(name)}: ${found}`] : [];
    });
    if (faults.length > 0) throw new TrestleError(faults.join('\n'));
  }
  check(flags);
  const answers = { ...flags } as Answers;

  const reader = terminal && createInterface(terminal);
  const lines = reader?.[Symbol.asyncIterator]();
  async function ask({ text, fault }: Question, byDefault: string | undefined): Promise<string> {
    for (;;) {
      reader?.setPrompt(`${text}${byDefault ? ` [${byDefault}]` : ''}: `);
      reader?.prompt();
      const line = await lines?.next();
      if (!line || line.done) throw new TrestleError('\nStopped. Nothing was written.');
      const answer = line.value.trim() || (byDefault ?? '');
      if (!fault(answer, answers)) return answer;
      terminal?.output.write(`  Try again: ${fault(answer, answers)}.\n`);
    }
  }

  try {
    for (const [name, question] of questions) {
      if (flags[name] !== undefined) continue;
      const byDefault = name === 'ssl' && flags.sslFingerprint ? 'yes' : question.byDefault(answers);
      const answer = reader && (question.worthAsking?.(answers) ?? true) ? await ask(question, byDefault) : byDefault;
      if (answer === undefined) throw new TrestleError(`${flagOf(name)} is needed: ${question.text}.`);
      answers[name] = answer;
    }
  } finally {
    reader?.close();
  }
  // A flag may not suit the IRCd that was named later.
  check(answers);
  if (answers.sslFingerprint && !isYes(answers.ssl)) throw new TrestleError('--ssl-fingerprint needs --ssl yes.');
  return answers;
}
