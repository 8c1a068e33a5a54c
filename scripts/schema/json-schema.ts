import { MAIN_BLOCK_NAMES } from '../../src/config/config.ts';
import { type Blocks, keysOf, type Node, valuesOf } from './blocks.ts';

const ref = (name: string): Node => ({ $ref: `#/definitions/${name}` });
const mapValues = (nodes: Record<string, Node>, change: (node: Node) => Node) =>
  Object.fromEntries(Object.entries(nodes).map(([key, node]) => [key, change(node)]));
const reference = (key: string, description: string): Node => ({
  type: 'object',
  properties: { [key]: { type: 'string', description } },
  required: [key],
  additionalProperties: false,
});
const anyCase = (word: unknown) =>
  String(word).replace(/[^\w-]|([a-z])/gi, (char, letter) =>
    letter ? `[${char.toLowerCase()}${char.toUpperCase()}]` : `\\${char}`,
  );
const spelt = (words: readonly unknown[]): Node => ({ type: 'string', pattern: `^(${words.map(anyCase).join('|')})$` });

/** The other forms in which Trestle takes a value. An editor must not mark what works. */
const DEFINITIONS: Record<string, Node> = {
  otherText: {
    anyOf: [
      { type: 'number' },
      { type: 'boolean' },
      { type: 'null' },
      reference('env', 'The environment variable that holds the value.'),
      reference('file', 'The file that holds the value.'),
    ],
  },
  otherNumber: { anyOf: [{ type: 'string', pattern: '^[-+]?\\d+(\\.\\d+)?$' }, { type: 'null' }] },
  otherFlag: { anyOf: [spelt(['true', 'false', 'yes', 'no', 'on', 'off']), { type: 'null' }] },
};

function lenient({ description, default: byDefault, ...node }: Node): Node {
  const either = (...forms: Node[]): Node => ({ description, default: byDefault, anyOf: forms });
  const blank: Node = { type: 'null' };
  if (node.enum)
    return either(node, spelt(node.enum), ...(node.enum.includes('false') ? [{ type: 'boolean' } as Node] : []), blank);
  switch (node.type) {
    case 'string':
      return either(node, ref('otherText'));
    case 'integer':
    case 'number':
      return either(node, ref('otherNumber'));
    case 'boolean':
      return either(node, ref('otherFlag'));
    case 'array': {
      const items = lenient((node.items ?? {}) as Node);
      return either({ type: 'array', items }, items);
    }
    case 'object': {
      const values = valuesOf(node);
      // A required key may be in an included file.
      const block: Node = values
        ? { type: 'object', additionalProperties: lenient(values) }
        : { type: 'object', properties: mapValues(keysOf(node), lenient), additionalProperties: false };
      return either(block, blank);
    }
    default:
      return { description, default: byDefault, ...node };
  }
}

/** The text of config.schema.json. Where other people's modules can add keys, unknown keys are allowed. */
export function jsonSchema({ main, service, settings, server, plugins, protocols }: Blocks): string {
  const definitions = { ...DEFINITIONS };
  const shared = (owner: string, node: Node) =>
    Object.fromEntries(
      Object.entries(keysOf(node)).map(([key, part]) => {
        definitions[`${owner}.${key}`] = lenient(part);
        return [key, ref(`${owner}.${key}`)];
      }),
    );
  const block = (properties: Record<string, Node>, open = false): Node => ({
    anyOf: [{ type: 'object', properties, additionalProperties: open }, { type: 'null' }],
  });

  const botKeys = shared('service', service);
  definitions.main = {
    description: 'The main bot, and settings for all networks.',
    ...block({ ...botKeys, ...shared('main', main) }),
  };
  const blocks = Object.fromEntries(MAIN_BLOCK_NAMES.map((name) => [name, ref('main')]));
  const overrides: Record<string, Node> = {};
  for (const [name, node] of plugins) {
    const own = shared(name, node);
    blocks[name] = block({ ...botKeys, ...own });
    for (const [key, part] of Object.entries(own)) overrides[`${name}_${key}`] = part;
  }

  // A protocol module may give a key such as sid another form.
  const forms = new Map<string, Map<string, Node>>();
  for (const [key, node] of [server, ...protocols.values()].flatMap((node) => Object.entries(keysOf(node))))
    forms.set(key, (forms.get(key) ?? new Map()).set(JSON.stringify(node), lenient(node)));
  const serverKeys = Object.fromEntries(
    Array.from(forms, ([key, found]): [string, Node] => {
      const [first = {}, ...others] = found.values();
      return [key, others.length > 0 ? { description: first.description, anyOf: [first, ...others] } : first];
    }),
  );
  serverKeys.protocol = { ...serverKeys.protocol, examples: [...protocols.keys()] };

  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Trestle config',
    type: 'object',
    properties: {
      include: lenient({
        type: 'array',
        items: { type: 'string' },
        description: 'Further files, or patterns of them.',
      }),
      servers: {
        description: 'The networks, by name.',
        anyOf: [
          { type: 'object', additionalProperties: block({ ...overrides, ...serverKeys }, true) },
          { type: 'null' },
        ],
      },
      ...mapValues(keysOf(settings), lenient),
      ...blocks,
    },
  };
  // A line for each key keeps the file short and its changes readable.
  const lines = (nodes: object) =>
    `{\n${Object.entries(nodes)
      .map(([key, node]) => `    ${JSON.stringify(key)}: ${JSON.stringify(node)}`)
      .join(',\n')}\n  }`;
  const { properties, ...head } = schema;
  return `${JSON.stringify(head, undefined, 2).slice(0, -2)},\n  "properties": ${lines(properties)},\n  "definitions": ${lines(definitions)}\n}\n`;
}
