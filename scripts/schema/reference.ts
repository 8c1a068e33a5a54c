import { type Blocks, keysOf, type Node, valuesOf } from './blocks.ts';

const MARK = '<!-- From here on, "npm run schema" writes this page. -->';

const KINDS: Record<string, string> = { string: 'text', integer: 'whole number', boolean: 'flag', object: 'block' };

function kindOf(node: Node): string {
  if (node.enum) return node.enum.map((option) => `\`${option}\``).join(', ');
  if (node.anyOf) return node.anyOf.map((form) => kindOf(form as Node)).join(' or ');
  if (node.const !== undefined) return `\`${node.const}\``;
  return node.type === 'array' ? 'list' : (KINDS[String(node.type)] ?? String(node.type ?? 'any'));
}

function defaultOf(node: Node, required: boolean): string {
  const text = JSON.stringify(node.default) ?? '';
  if (['', '""', '[]', '{}'].includes(text) || node.type === 'object') return required ? 'required' : '';
  return `\`${typeof node.default === 'string' ? node.default : text}\``;
}

const asMarkdown = (text: string) => text.replace(/[<*$_]/g, '\\$&').replace(/(?<=\w)\\_(?=\w)/g, '_');

function* rows(block: Node, prefix: string): Iterable<string> {
  const values = valuesOf(block);
  if (values) yield* rows(values, `${prefix}<name>.`);
  for (const [key, node] of Object.entries(keysOf(block))) {
    const cells = [
      kindOf(node),
      defaultOf(node, block.required?.includes(key) ?? false),
      asMarkdown(node.description ?? ''),
    ];
    // A block's own keys may say all there is to say.
    if (node.description || !node.properties)
      yield `| ${[`\`${prefix}${key}\``, ...cells].map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
    yield* rows(node, `${prefix}${key}.`);
  }
}

function section(title: string, block: Node): string[] {
  const lines = [...rows(block, '')];
  return lines.length > 0
    ? [`### ${title}`, ['| Key | Type | Default | Meaning |', '|---|---|---|---|', ...lines].join('\n')]
    : [];
}

/** The reference page, with the tables at its end made afresh. */
export function withTables(page: string, { main, service, settings, server, plugins, protocols }: Blocks): string {
  const parts = [
    ...section('`trestle`', main),
    ...section("Any bot's block, `trestle` included", service),
    ...section('Logins, permissions, plugins, logs and HTTP', settings),
    ...section('`servers.<name>`', server),
    ...[...protocols].flatMap(([name, block]) => section(`\`servers.<name>\` with \`protocol: ${name}\``, block)),
    ...[...plugins].flatMap(([name, block]) => section(`\`${name}\``, block)),
  ];
  return `${page.split(MARK, 1)[0]}${[MARK, ...parts].join('\n\n')}\n`;
}
