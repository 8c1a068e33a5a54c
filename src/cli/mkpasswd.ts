import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { TrestleError } from '../errors.ts';
import { hashPassword } from '../passwords/passwords.ts';

async function askTwice(): Promise<string> {
  const noEcho = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: noEcho, terminal: true });
  terminal.on('SIGINT', () => process.exit(130));
  const ask = (prompt: string) => {
    process.stderr.write(prompt);
    return terminal.question('').finally(() => process.stderr.write('\n'));
  };
  const [first, second] = [await ask('Password: '), await ask('Again: ')];
  terminal.close();
  if (first !== second) throw new TrestleError('The two passwords differ.');
  return first;
}

export async function mkpasswd(given: string | undefined): Promise<void> {
  const password =
    given ?? (process.stdin.isTTY ? await askTwice() : (await text(process.stdin)).replace(/\r?\n$/, ''));
  if (!password || password !== password.trim() || /[\r\n\0]/.test(password)) {
    throw new TrestleError(
      'A password must be one line, not empty, with no space at either end: IRC could not carry it.',
    );
  }
  console.log(await hashPassword(password));
}
