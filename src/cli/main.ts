#!/usr/bin/env node
import { TrestleError } from '../errors.ts';

const [command, config, ...rest] = process.argv.slice(2);
// The daemon would keep the argument parser for good, and that takes half a MiB.
const isPlainRun = command === 'run' && config !== undefined && !config.startsWith('-') && rest.length === 0;

try {
  if (isPlainRun) await (await import('./run.ts')).run(config);
  else await (await import('./program.ts')).program.parseAsync();
} catch (error) {
  if (!(error instanceof TrestleError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
