import { spawn } from 'node:child_process';

/** Runs a command in this script's place: it gets our terminal and signals, and we exit as it does. */
export function handOver([program = '', ...args]: string[]): void {
  const child = spawn(program, args, { stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  child.on('exit', (code) => process.exit(code ?? 1));
}
