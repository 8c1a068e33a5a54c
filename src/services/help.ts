import { TrestleError } from '../errors.ts';
import type { Irc } from '../network/irc.ts';
import { usageOf } from './arguments.ts';
import { type Command, normalName } from './command-table.ts';
import type { ServiceRegistry } from './registry.ts';
import type { Service } from './service.ts';

const bold = (text: string) => `\x02${text}\x02`;
const summary = ({ options }: Command) => options.help.split(/(?<=\.)\s|\n/, 1)[0];

export const synopsis = ({ name, options }: Command): string => `${name} ${usageOf(options)}`.trimEnd();

export function subcommandsOf(name: string, commands: readonly Command[]): Command[] {
  return commands.filter((command) => command.name.startsWith(`${normalName(name)} `));
}

function describe(command: Command): string[] {
  const { help, aliases = [], permission = [], handlerPermissions = {}, rank, examples = [] } = command.options;
  const permissions = [permission].flat();
  return [
    bold(synopsis(command)),
    ...help.split('\n'),
    ...(aliases.length > 0 ? [`Also: ${aliases.join(', ')}`] : []),
    ...(permissions.length > 0 ? [`Permission: ${permissions.join(' or ')}`] : []),
    ...Object.entries(handlerPermissions).map(([name, use]) => `Permission: ${name}, ${use}`),
    ...(rank ? [`Rank: ${rank} or higher in the channel`] : []),
    ...examples.map((example) => `Example: ${example}`),
  ];
}

function overview(commands: readonly Command[]): string[] {
  const featured = commands.filter(({ options }) => options.featured);
  const others = new Set(commands.filter(({ options }) => !options.featured).map(({ name }) => name.split(' ', 1)[0]));
  return [
    ...featured.map((command) => `${bold(command.name)}: ${summary(command)}`),
    ...(others.size > 0 ? [`${featured.length > 0 ? 'Other commands' : 'Commands'}: ${[...others].join(', ')}`] : []),
    `Send ${bold('help <command>')} for the details of one.`,
  ];
}

/** Gives a service `help` and `list`, which are made from the declarations of its commands. */
export function addHelpCommands(service: Service, registry: ServiceRegistry, owner: Command['owner']): void {
  const tell = (irc: Irc, lines: string[]) => {
    for (const line of lines) irc.reply(line, { private: true });
  };
  service.commands.add({
    name: 'help',
    replaceable: true,
    owner,
    limiter: undefined,
    options: {
      help: 'Explains a command.\nWithout a command, it tells you what this bot does.',
      usage: '[<command>]',
      examples: ['help list'],
    },
    handler(irc, _source, args) {
      const commands = registry.commandsOf(service, irc);
      const name = args.join(' ');
      if (!name) return tell(irc, [service.options.description ?? [], overview(commands)].flat());
      const command = registry.findCommand(service, irc, name)?.command;
      const subcommands = subcommandsOf(command?.name ?? name, commands);
      if (!command && subcommands.length === 0) {
        const lister = registry.findCommand(service, irc, 'list')?.command.replaceable ? 'list' : 'help';
        throw new TrestleError(`There is no command ${name}. Send ${lister} to see them all.`);
      }
      tell(irc, [
        ...(command ? describe(command) : []),
        ...subcommands.map((one) => `${bold(synopsis(one))}: ${summary(one)}`),
      ]);
    },
  });
  service.commands.add({
    name: 'list',
    replaceable: true,
    owner,
    limiter: undefined,
    options: { help: "Lists this bot's commands, or those that one plugin adds.", usage: '[<plugin>]' },
    handler(irc, _source, [plugin]) {
      const commands = registry
        .commandsOf(service, irc)
        .filter((one) => !plugin || one.owner.name === plugin.toLowerCase());
      if (commands.length === 0) throw new TrestleError(`This bot has no commands from a plugin named ${plugin}.`);
      tell(irc, overview(commands));
    },
  });
}
