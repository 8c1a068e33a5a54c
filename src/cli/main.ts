#!/usr/bin/env node
import { Command } from 'commander';
import { TrestleError } from '../errors.ts';
import { version } from '../package-info.ts';

// Each command is imported when it is used, so that the daemon carries none of the others.
const program = new Command('trestle').description('IRC services that link to several networks').version(version);

program
  .command('run')
  .description('run in the foreground until SIGTERM or SIGINT; SIGHUP rehashes')
  .argument('<config>', 'the config file')
  .action(async (config: string) => (await import('./run.ts')).run(config));

program
  .command('mkpasswd')
  .description('hash a password for login.accounts')
  .argument('[password]', 'asked for, or read from standard input, if left out')
  .action(async (password?: string) => (await import('./mkpasswd.ts')).mkpasswd(password));

program
  .command('demo')
  .description('link to a real InspIRCd on loopback and play a short scene')
  .option('--check', 'check what the clients saw, clean up, and exit 0 or 1')
  .action(async (options: { check?: boolean }) => (await import('../demo/demo.ts')).demo(options));

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof TrestleError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
