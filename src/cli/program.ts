import { Command } from 'commander';
import { version } from '../package-info.ts';

// Each command is imported when it is used, so that the daemon carries none of the others.
export const program = new Command('trestle')
  .description('IRC services that link to several networks')
  .version(version)
  .enablePositionalOptions();

program
  .command('init')
  .description('write a first config, and print the link block for the IRCd; on a terminal, asks for what is left out')
  .argument('[config]', 'the file to write', 'trestle.yml')
  .option('--ircd <name>', 'inspircd, unrealircd, solanum, charybdis, hybrid, ircu, nefarious or ngircd')
  .option('--network <name>', 'a short name for the network (default: mynet)')
  .option('--ip <address>', "the IRCd's address or host name (default: 127.0.0.1)")
  .option('--port <port>', "the IRCd's port for servers (default: 7000)")
  .option('--ssl <yes|no>', 'whether that port speaks TLS (default: yes, except on loopback)')
  .option('--ssl-fingerprint <hex>', "the SHA-256 fingerprint of the IRCd's certificate")
  .option('--from <address>', "this machine's address, as the IRCd sees it (needed except on loopback)")
  .option('--hostname <name>', "the name of Trestle's server (default: trestle.<network>.local)")
  .option('--sid <id>', "the ID of Trestle's server (default: 0TR, or 50 on P10)")
  .option('--data-dir <folder>', "where Trestle keeps its data (default: the config's folder)")
  .option('--admin <name>', 'the name of the first account (default: admin)')
  .action(async (config: string, flags: Record<string, string>) => (await import('./init.ts')).init(config, flags));

program
  .command('check')
  .description('say what a start or a rehash would find wrong, without linking or writing anything')
  .argument('<config>', 'the config file')
  .action(async (config: string) => (await import('./check.ts')).check(config));

program
  .command('run')
  .description('run in the foreground until SIGTERM or SIGINT; SIGHUP rehashes')
  .argument('<config>', 'the config file')
  .action(async (config: string) => (await import('./run.ts')).run(config));

program
  .command('status')
  .description('show the networks, plugins and relays of a running Trestle')
  .argument('<config>', 'the config file')
  .option('--json', 'print JSON, for scripts')
  .action(async (config: string, options: { json?: boolean }) =>
    (await import('./control.ts')).status(config, options),
  );

program
  .command('rehash')
  .description('have a running Trestle read its config again; a config with errors changes nothing')
  .argument('<config>', 'the config file')
  .action(async (config: string) => (await import('./control.ts')).rehash(config));

program
  .command('restart')
  .description('replace a running Trestle with the installed version, without a netsplit; needs keep_links')
  .argument('<config>', 'the config file')
  .action(async (config: string) => (await import('./control.ts')).restart(config));

program
  .command('stop')
  .description('stop a running Trestle, and wait until it has left its networks')
  .argument('<config>', 'the config file')
  .action(async (config: string) => (await import('./control.ts')).stop(config));

program
  .command('command')
  .description('give a bot a command, with all permissions, and print its replies')
  .argument('<config>', 'the config file')
  .argument('<network>', 'the network, as named under servers')
  .argument('<bot>', "the bot's nick or service, such as Trestle or automode")
  .argument('<command...>', 'the command, in quotes: the shell takes a bare # for a comment')
  .passThroughOptions()
  .action(async (config: string, network: string, bot: string, words: string[]) =>
    (await import('./control.ts')).command(config, network, bot, words),
  );

program
  .command('export')
  .description('write all stored data as JSON, also while Trestle runs')
  .argument('<config>', 'the config file')
  .argument('[file]', 'where to write, or - for standard output', '-')
  .action(async (config: string, file: string) => (await import('./data.ts')).exportData(config, file));

program
  .command('import')
  .description('read an export or a backup into the database, while Trestle is stopped')
  .argument('<config>', 'the config file')
  .argument('<file>', 'the export or backup, or - for standard input')
  .option('--replace', 'discard the data that is there')
  .action(async (config: string, file: string, options: { replace?: boolean }) =>
    (await import('./data.ts')).importData(config, file, options),
  );

program
  .command('mkpasswd')
  .description('hash a password for login.accounts')
  .argument('[password]', 'asked for, or read from standard input, if left out')
  .action(async (password?: string) => (await import('./mkpasswd.ts')).mkpasswd(password));

program
  .command('mktoken')
  .description("make a bearer token for JSON-RPC, and its hash for an account's tokens")
  .action(async () => (await import('./mktoken.ts')).mktoken());

program
  .command('demo')
  .description('link to two real InspIRCds on loopback and play a short scene')
  .option('--check', 'check what the clients saw, clean up, and exit 0 or 1')
  .action(async (options: { check?: boolean }) => (await import('../demo/demo.ts')).demo(options));
