import { z } from 'zod';
import { mainSchema, serverSchema, serviceSchema, settingsSchema } from '../../src/config/schema.ts';
import { builtInNames, loadDefinition, type ModuleKind } from '../../src/host/modules.ts';

export type Node = z.core.JSONSchema.JSONSchema;

/** The config's schemas, and those of the built-in modules, as plain JSON Schema. */
export interface Blocks {
  readonly main: Node;
  readonly service: Node;
  readonly settings: Node;
  readonly server: Node;
  readonly plugins: ReadonlyMap<string, Node>;
  readonly protocols: ReadonlyMap<string, Node>;
}

export const keysOf = (node: Node) => (node.properties ?? {}) as Record<string, Node>;

/** The schema of each value, for a block whose keys the operator chooses. */
export const valuesOf = (node: Node) =>
  typeof node.additionalProperties === 'object' ? (node.additionalProperties as Node) : undefined;

function convert(schema: z.ZodType): Node {
  const { $schema: _, ...node } = z.toJSONSchema(schema, {
    io: 'input',
    target: 'draft-7',
    unrepresentable: 'any',
    // zod leaves out the default of a value that it transforms.
    override({ zodSchema, jsonSchema }) {
      const definition = zodSchema._zod.def;
      if (definition.type === 'default') jsonSchema.default = definition.defaultValue;
    },
  });
  return node;
}

async function builtIn(kind: ModuleKind): Promise<Map<string, Node>> {
  const nodes = new Map<string, Node>();
  for (const name of builtInNames(kind).sort()) {
    const { config } = await loadDefinition<{ config?: z.ZodObject }>(kind, name, [], []);
    const node = convert(config ?? z.object({}));
    // A bot protocol fills in keys such as sid, which its operator never writes.
    const own = Object.entries(keysOf(node)).filter(
      ([key, { description }]) => kind === 'plugin' || description || !(key in serverSchema.shape),
    );
    nodes.set(name, { ...node, properties: Object.fromEntries(own) });
  }
  return nodes;
}

export async function loadBlocks(): Promise<Blocks> {
  return {
    main: convert(mainSchema),
    service: convert(serviceSchema),
    settings: convert(settingsSchema),
    server: convert(serverSchema),
    plugins: await builtIn('plugin'),
    protocols: await builtIn('protocol'),
  };
}
