import type { Symbol as TsSymbol } from 'typescript/sync';
import type { Declarations } from './declarations.ts';
import { codeBlock, formatCode, rewrap, wrap } from './format.ts';
import { type Item, Items, type Member } from './items.ts';
import { namesIn, TOPICS, type Topic } from './topics.ts';

const GENERATED = '<!-- `npm run docs:api` makes this page from the doc comments in the source. Edit those. -->';

const INTRODUCTION = `# API reference

These pages have the signature of everything that the package \`trestle-irc\` exports. If you are new to Trestle, start
with the [plugin tutorial](plugin-tutorial.md). [Writing plugins](writing-plugins.md) shows each part in use, and the
[glossary](glossary.md) defines the terms.

| Import from | To |
|---|---|
| \`trestle-irc\` | write a plugin, or run Trestle inside your own program |
| \`trestle-irc/testing\` | test a plugin or a protocol module |
| \`trestle-irc/protocol\` | write a protocol module. It also exports the types of the state, modes and bans |
| \`trestle-irc/dialects\` | adapt one of the protocol modules that come with Trestle |

Plugins name users and servers by ID. A user's ID is a _UID_, a server's is a _SID_, and a string called \`source\` holds
either. \`irc.users.get(uid)\` gives the user. _Our_ clients and servers are those that Trestle has put on the network.`;

/** A longer type does not fit in a table. */
const MAX_CELL_CODE = 70;

interface Section {
  readonly topic: Topic;
  readonly name: string;
  readonly anchor: string;
  readonly symbol: TsSymbol;
  readonly item: Item;
}

export interface Reference {
  /** The text of each page, by its path under docs/. */
  readonly pages: ReadonlyMap<string, string>;
  /** One sentence for each export that is on no page, and for each name on a page that is no export. */
  readonly faults: readonly string[];
  /** The exports and methods that have no doc comment. */
  readonly undocumented: readonly string[];
}

/** Makes docs/api.md and the pages under docs/api/. */
export async function apiReference(declarations: Declarations, topics = TOPICS): Promise<Reference> {
  const items = new Items(declarations);
  const sections = new Map<TsSymbol, Section>();
  const faults: string[] = [];
  for (const topic of topics) {
    const values = await import(topic.entryPoint);
    const anchors: string[] = [];
    for (const name of namesIn(topic)) {
      const symbol = declarations.exports.get(topic.entryPoint)?.get(name);
      if (!symbol) {
        faults.push(`${topic.entryPoint} does not export ${name}. Remove it from scripts/api/topics.ts.`);
        continue;
      }
      // Headings that differ only in case, such as html and Html, get numbered anchors.
      const earlier = anchors.filter((anchor) => anchor === name.toLowerCase()).length;
      anchors.push(name.toLowerCase());
      const anchor = name.toLowerCase() + (earlier > 0 ? `-${earlier}` : '');
      sections.set(symbol, { topic, name, anchor, symbol, item: items.read(symbol, name, name in values) });
    }
  }
  for (const [entryPoint, exported] of declarations.exports) {
    for (const [name, symbol] of exported)
      if (!sections.has(symbol))
        faults.push(`${name} of ${entryPoint} is on no page. Add it to scripts/api/topics.ts.`);
  }
  const undocumented = [...sections.values()].flatMap(({ name, item }) => [
    ...(item.doc ? [] : [name]),
    ...item.members.filter(({ isMethod, doc }) => isMethod && !doc).map((member) => `${name}.${member.name}`),
  ]);

  const pages = topics.map(
    (topic) => [`api/${topic.file}.md`, new Page(topic, declarations, items, sections).text()] as const,
  );
  const index = indexPage(topics, [...sections.values()]);
  return { pages: formatCode(new Map([['api.md', index], ...pages])), faults, undocumented };
}

/** Turns a path such as docs/masks.md into a link. `up` leads from the page to docs/. */
const linkDocs = (text: string, up: string) =>
  text.replace(/\bdocs\/([\w/-]+\.md)(#[\w-]+)?/g, (_, page, anchor = '') => `[${page}](${up}${page}${anchor})`);

const joinBlocks = (blocks: readonly string[]) => `${blocks.filter(Boolean).join('\n\n')}\n`;

function indexPage(topics: readonly Topic[], sections: readonly Section[]): string {
  const blocks = topics.flatMap((topic, i) => {
    const links = sections
      .filter((section) => section.topic === topic)
      .map(({ name, anchor }) => `[\`${name}\`](api/${topic.file}.md#${anchor})`);
    return [
      topic.entryPoint === topics[i - 1]?.entryPoint ? '' : `## ${topic.entryPoint}`,
      `### [${topic.title}](api/${topic.file}.md)`,
      wrap(linkDocs(topic.summary, '')),
      wrap(links.join(', ')),
    ];
  });
  return joinBlocks([GENERATED, INTRODUCTION, ...blocks]);
}

/** The page of one topic. */
class Page {
  private readonly helpers = new Set<TsSymbol>();

  constructor(
    private readonly topic: Topic,
    private readonly declarations: Declarations,
    private readonly items: Items,
    private readonly sections: ReadonlyMap<TsSymbol, Section>,
  ) {}

  text(): string {
    const { title, summary, notes = '', entryPoint } = this.topic;
    const own = [...this.sections.values()].filter(({ topic }) => topic === this.topic);
    return joinBlocks([
      GENERATED,
      `# API: ${title}`,
      this.prose(summary),
      this.prose(notes),
      `Import these from \`${entryPoint}\`. The [API reference](../api.md) lists the other pages.`,
      ...own.flatMap((section) => this.section(section)),
      ...this.helperSection(),
    ]);
  }

  private section({ name, symbol, item }: Section): string[] {
    const fields = item.members.filter((member) => fitsTable(member));
    const others = item.members.filter((member) => !fields.includes(member));
    const longFields = others.filter(({ isMethod }) => !isMethod).map((field) => `\`${field.name}\``);
    const links = (symbols: readonly TsSymbol[]) => symbols.flatMap((one) => this.link(one) ?? []).join(', ');
    const uses = [...new Set(item.uses)].filter((used) => used !== symbol && !item.bases.includes(used));
    for (const used of uses) if (!this.sections.has(used)) this.helpers.add(used);
    return [
      `## ${name}`,
      codeBlock('declaration', item.code),
      this.prose(item.doc, symbol),
      item.bases.length > 0 ? wrap(`It also has the members of ${links(item.bases)}.`) : '',
      this.table(fields, symbol),
      fields.length > 0 && longFields.length > 0 ? wrap(`More fields follow below: ${longFields.join(', ')}.`) : '',
      links(uses) && wrap(`Related types: ${links(uses)}.`),
      ...others.flatMap((member) => [
        `### ${name}.${member.name}`,
        codeBlock('member', member.code),
        this.prose(member.doc, symbol),
      ]),
    ];
  }

  private table(fields: readonly Member[], owner: TsSymbol): string {
    if (fields.length === 0) return '';
    const hasDocs = fields.some(({ doc }) => doc);
    const rows = fields.map(({ code, doc }) => {
      const [, name, type = ''] = FIELD.exec(code) ?? [];
      const cells = [`\`${name}\``, `\`${type.replaceAll('; }', ' }')}\``];
      if (hasDocs) cells.push(this.linked(doc, owner).replace(/\s+/g, ' '));
      return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
    });
    const head = hasDocs ? '| Field | Type | Meaning |\n|---|---|---|' : '| Field | Type |\n|---|---|';
    return [head, ...rows].join('\n');
  }

  private helperSection(): string[] {
    const declarations: string[] = [];
    // The loop also reaches the helpers that it adds.
    for (const helper of this.helpers) {
      const { code, uses } = this.items.readHelper(helper);
      declarations.push(code);
      for (const used of uses) if (!this.sections.has(used)) this.helpers.add(used);
    }
    if (declarations.length === 0) return [];
    const note = 'The signatures above name these types. They cannot be imported.';
    return ['## Helper types', note, codeBlock('declaration', declarations.join('\n'))];
  }

  private prose(text: string, owner?: TsSymbol): string {
    return rewrap(this.linked(text, owner));
  }

  /** Links each code span that names another export. A word in lower case may be a parameter, and is left alone. */
  private linked(text: string, owner: TsSymbol | undefined): string {
    const { exports } = this.declarations;
    return linkDocs(text, '../').replace(/`([a-z]*[A-Z]+[a-z]\w*)`/g, (span, name) => {
      const symbol = [this.topic.entryPoint, ...exports.keys()]
        .map((from) => exports.get(from)?.get(name))
        .find(Boolean);
      return (symbol && symbol !== owner && this.link(symbol)) || span;
    });
  }

  private link(symbol: TsSymbol): string | undefined {
    const section = this.sections.get(symbol);
    if (!section) return undefined;
    const page = section.topic === this.topic ? '' : `${section.topic.file}.md`;
    return `[\`${section.name}\`](${page}#${section.anchor})`;
  }
}

const FIELD = /^(?:readonly |get )?(\w+\??|\[.*?\])(?:\(\))?: (.*);$/;

function fitsTable({ isMethod, code, doc }: Member): boolean {
  const type = FIELD.exec(code)?.[2];
  return !isMethod && type !== undefined && type.length <= MAX_CELL_CODE && !/\n(\n|- )/.test(doc);
}
