import type { Command } from '../../src/services/command-table.ts';
import { synopsis } from '../../src/services/help.ts';
import type { Declarations } from './declarations.ts';

const INTRODUCTION = `# Commands and permissions

This page is made from the declarations of the commands by \`npm run reference\`; edit those, and not the page.

Send a command to its bot, as in \`/msg Trestle help\`, or with the \`fantasy\` plugin, in a channel. Every bot has \`help\`
and \`list\`. \`<this>\` is required and \`[<this>]\` optional. A command that names no permission is open to everyone.
[Permissions](permissions.md) tells how to grant them, and [Configuration](configuration.md) has the config keys.`;

const code = (text: string) => `\`${text}\``;
const prose = (text: string) => text.replaceAll('\x02', '').replace(/[\\<*_`[]/g, '\\$&');
const row = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
const table = (head: string[], rows: string[][]) => [head, head.map(() => '---'), ...rows].map(row).join('\n');
const byName = (a: { name: string }, b: { name: string }) => (a.name < b.name ? -1 : 1);

function commandRow(command: Command): string[] {
  const { help, aliases = [], examples = [], permission = [], handlerPermissions = {} } = command.options;
  const { rank, rateLimit, privateOnly } = command.options;
  const notes = [
    prose(help.replaceAll('\n', ' ')),
    privateOnly && 'In private only.',
    rateLimit && `At most ${rateLimit.count} in ${rateLimit.seconds} s.`,
    aliases.length > 0 && `Also: ${aliases.map(code).join(', ')}.`,
    ...examples.map((example) => `Example: ${code(example)}`),
  ];
  const needs = [
    [permission].flat().map(code).join(' or '),
    ...Object.entries(handlerPermissions).map(([name, use]) => `${code(name)}, ${prose(use)}`),
    rank && `${rank} or higher in the channel`,
  ];
  return [code(synopsis(command)), ...[notes, needs].map((lines) => lines.filter(Boolean).join('<br>'))];
}

function section(plugin: string, { commands, grants }: Declarations): string[] {
  const own = commands.filter(({ owner }) => owner.name === plugin).sort(byName);
  const defaults = (grants.get(plugin) ?? []).flatMap((given) => Object.entries(given));
  return [
    `## ${plugin}`,
    ...[...new Set(own.map(({ bot }) => bot))].flatMap((nick) => [
      `On the bot ${nick}:`,
      table(['Command', 'What it does', 'Needs'], own.filter(({ bot }) => bot === nick).map(commandRow)),
    ]),
    ...defaults.map(([mask, globs]) => `Granted by default to ${code(mask)}: ${globs.map(code).join(', ')}.`),
  ];
}

function permissionRows({ commands }: Declarations): string[][] {
  const users = new Map<string, string[]>();
  for (const { name, options } of [...commands].sort(byName)) {
    for (const permission of [options.permission ?? [], Object.keys(options.handlerPermissions ?? {})].flat())
      users.set(permission, [...(users.get(permission) ?? []), name]);
  }
  return [...users.keys()].sort().map((name) => [code(name), users.get(name)?.map(code).join(', ') ?? '']);
}

export function referencePage(declarations: Declarations): string {
  const owners = [...declarations.commands.map(({ owner }) => owner.name), ...declarations.grants.keys()];
  const parts = [
    INTRODUCTION,
    ...[...new Set(['core', ...owners.sort()])].flatMap((plugin) => section(plugin, declarations)),
    '## Permissions by name',
    'Those for `/STATS`, which is no command of a bot, are under [stats](stock-plugins.md#stats).',
    table(['Permission', 'Commands'], permissionRows(declarations)),
  ];
  return `${parts.join('\n\n')}\n`;
}
