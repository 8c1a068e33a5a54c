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
  /** Returns undefined when there is no default, and the question must be answered. */
  readonly byDefault: (earlier: Answers) => string | undefined;
  readonly problemWith: (answer: string, earlier: Partial<Answers>) => string | undefined;
  /** When this returns false, the question is skipped, and its flag or default is used. */
  readonly shouldAsk?: (earlier: Answers) => boolean;
}

export const isYes = (answer: string): boolean => /^(y|yes|true|on)$/i.test(answer);

const loopbackOf = ({ ip }: Answers) =>
  ip === '::1' ? ip : /^(localhost$|127\.\d)/.test(ip) ? '127.0.0.1' : undefined;
const schemaProblem = (schema: z.ZodType) => (answer: unknown) => schema.safeParse(answer).error?.issues[0]?.message;
const nameProblem = (answer: string) =>
  /^[A-Za-z][A-Za-z0-9-]*$/.test(answer) ? undefined : 'use letters, digits and hyphens, starting with a letter';
const { shape } = serverSchema;

function sidProblem(answer: string, { ircd }: Partial<Answers>): string | undefined {
  const isNumber = /^(0|[1-9]\d*)$/.test(answer) && Number(answer) < 4096;
  if (ircdNamed(ircd)?.serverIds === 'numbers') return isNumber ? undefined : 'this must be a number from 0 to 4095';
  return isNumber && ircd === undefined ? undefined : schemaProblem(shape.sid)(answer);
}

function sslProblem(answer: string, { ircd }: Partial<Answers>): string | undefined {
  if (isYes(answer)) return ircdNamed(ircd)?.lacksTls ? `${ircd} has no TLS` : undefined;
  return /^(n|no|false|off)$/i.test(answer) ? undefined : 'answer yes or no';
}

const QUESTIONS: Record<Name, Question> = {
  ircd: {
    text: `Which IRCd (${Object.keys(IRCDS).join(', ')})`,
    byDefault: () => undefined,
    problemWith: (answer) =>
      Object.hasOwn(IRCDS, answer.toLowerCase()) ? undefined : `choose one of ${Object.keys(IRCDS).join(', ')}`,
  },
  network: { text: 'A short name for the network', byDefault: () => 'mynet', problemWith: nameProblem },
  ip: { text: "The IRCd's address or host name", byDefault: () => '127.0.0.1', problemWith: schemaProblem(shape.ip) },
  port: {
    text: 'Its port for servers',
    byDefault: () => '7000',
    problemWith: (answer) => schemaProblem(shape.port)(/^\d+$/.test(answer) ? Number(answer) : 0),
  },
  ssl: {
    text: 'Does that port speak TLS',
    byDefault: (earlier) => (loopbackOf(earlier) || ircdNamed(earlier.ircd)?.lacksTls ? 'no' : 'yes'),
    problemWith: sslProblem,
  },
  sslFingerprint: {
    text: "The SHA-256 fingerprint of the IRCd's certificate (empty to accept any)",
    byDefault: () => '',
    problemWith: (answer) =>
      /^(([0-9a-f]{2}:?){32})?$/i.test(answer) ? undefined : 'a SHA-256 fingerprint is 64 hex digits',
    shouldAsk: ({ ssl }) => isYes(ssl),
  },
  from: {
    text: "This machine's IP address, as the IRCd sees it",
    byDefault: loopbackOf,
    problemWith: (answer) => (isIP(answer) ? undefined : 'this must be an IP address'),
    shouldAsk: (earlier) => !loopbackOf(earlier),
  },
  hostname: {
    text: "A name for Trestle's server",
    byDefault: ({ network }) => `trestle.${network.toLowerCase()}.local`,
    problemWith: schemaProblem(shape.hostname),
  },
  sid: {
    text: 'A server ID that the network does not use',
    byDefault: ({ ircd }) => (ircdNamed(ircd)?.serverIds === 'numbers' ? '50' : '0TR'),
    problemWith: sidProblem,
    shouldAsk: ({ ircd }) => ircdNamed(ircd)?.serverIds !== 'none',
  },
  admin: { text: 'A name for your account', byDefault: () => 'admin', problemWith: nameProblem },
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
    const problems = questions.flatMap(([name, { problemWith }]) => {
      const found = given[name] === undefined ? undefined : problemWith(given[name], given);
      return found ? [`${flagOf(name)}: ${found}`] : [];
    });
    if (problems.length > 0) throw new TrestleError(problems.join('\n'));
  }
  check(flags);
  const answers = { ...flags } as Answers;

  const reader = terminal && createInterface(terminal);
  const lines = reader?.[Symbol.asyncIterator]();
  async function ask({ text, problemWith }: Question, byDefault: string | undefined): Promise<string> {
    for (;;) {
      reader?.setPrompt(`${text}${byDefault ? ` [${byDefault}]` : ''}: `);
      reader?.prompt();
      const line = await lines?.next();
      if (!line || line.done) throw new TrestleError('\nStopped. Nothing was written.');
      const answer = line.value.trim() || (byDefault ?? '');
      if (!problemWith(answer, answers)) return answer;
      terminal?.output.write(`  Try again: ${problemWith(answer, answers)}.\n`);
    }
  }

  try {
    for (const [name, question] of questions) {
      if (flags[name] !== undefined) continue;
      const byDefault = name === 'ssl' && flags.sslFingerprint ? 'yes' : question.byDefault(answers);
      const answer = reader && (question.shouldAsk?.(answers) ?? true) ? await ask(question, byDefault) : byDefault;
      if (answer === undefined) throw new TrestleError(`${flagOf(name)} is needed: ${question.text}.`);
      answers[name] = answer;
    }
  } finally {
    reader?.close();
  }
  // The flags are checked again, because the IRCd may have been chosen only at the prompt.
  check(answers);
  if (answers.sslFingerprint && !isYes(answers.ssl)) throw new TrestleError('--ssl-fingerprint needs --ssl yes.');
  return answers;
}
