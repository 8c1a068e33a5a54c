import type { Command } from '../../src/services/command-table.ts';
import { synopsis } from '../../src/services/help.ts';
import type { Declarations } from './declarations.ts';

const INTRODUCTION = `# Commands and permissions

This page lists the commands of the core and of every stock plugin, with the permission that each one needs.

To give a command, send it to its bot in a private message. Every bot has \`help\` and \`list\`:

\`\`\`
/msg Trestle help connect
-Trestle- connect <network>
-Trestle- Links to a network now, without waiting for the next try.
-Trestle- Permission: core.connect or networks.connect
\`\`\`

With the [fantasy](stock-plugins.md#fantasy) plugin, commands also work in a channel. From a shell, use
[\`trestle command\`](operating.md#a-running-trestle).

In the tables, \`<this>\` is an argument that you must give, and \`[<this>]\` is one that you may leave out. A command with
nothing under "Needs" is open to everyone. The \`core\` commands are always there. The others exist while their plugin is
loaded.

[Permissions](permissions.md) explains how to grant a permission, and [Configuration](configuration.md) lists the config
keys.

<!-- "npm run reference" writes this page from the declarations of the commands. Edit those, and not the page. -->`;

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
    'This table shows which commands use each permission. The permissions for `/STATS` are under [stats](stock-plugins.md#stats).',
    table(['Permission', 'Commands'], permissionRows(declarations)),
  ];
  return `${parts.join('\n\n')}\n`;
}
