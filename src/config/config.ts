import { z } from 'zod';
import { messageOf } from '../errors.ts';
import type { ProtocolDefinition } from '../network/protocol.ts';
import { ConfigError, isError, type Problem } from './problems.ts';
import { mainSchema, type ServerConfig, type Settings, serverSchema, serviceSchema, settingsSchema } from './schema.ts';
import { entriesOf, isBlank, mergeTrees, type Tree } from './tree.ts';
import { unknownKey, validate } from './validate.ts';

export const MAIN_BLOCK = 'trestle';
/** Weakest first. */
const MAIN_BLOCK_NAMES = ['bot', 'pylink', MAIN_BLOCK];

export interface NetworkConfig {
  readonly config: ServerConfig;
  readonly protocol: ProtocolDefinition;
}

/** One block's values: in general, and with each network's overrides. */
export interface Options<Values> {
  readonly general: Values;
  on(network: string): Values;
}

const namesOf = (block: string) => (block === MAIN_BLOCK ? MAIN_BLOCK_NAMES : [block]);

/** One reading of the config. It gathers problems as its parts are asked for, so that all can be told at once. */
export class Config {
  readonly problems: Problem[] = [];
  readonly settings: Settings;
  readonly networks = new Map<string, NetworkConfig>();

  constructor(private readonly root: Tree) {
    const main = validate(mainSchema, this.block(MAIN_BLOCK), [this.spelling(MAIN_BLOCK)], this.problems, true);
    const rest = validate(settingsSchema, root, [], this.problems, true);
    // Defaults stand in for a faulty part, so that the others can still be checked.
    this.settings = { ...(rest ?? settingsSchema.parse({})), main: main ?? mainSchema.parse({}) };
    if (this.serverBlocks.size === 0) {
      const place = entriesOf(root).get('servers')?.place ?? root.place;
      this.problems.push({
        severity: 'error',
        place,
        path: ['servers'],
        message: 'no network is defined; add a block for one under servers',
      });
    }
  }

  private get serverBlocks(): ReadonlyMap<string, Tree> {
    return entriesOf(entriesOf(this.root).get('servers'));
  }

  async readNetworks(findProtocol: (name: string) => Promise<ProtocolDefinition>): Promise<void> {
    for (const [name, block] of this.serverBlocks) {
      const path = ['servers', name];
      const fault = (tree: Tree, message: string, ...key: string[]) =>
        this.problems.push({ severity: 'error', place: tree.place, path: [...path, ...key], message });
      if (!/^[^\s#:]+$/.test(name))
        fault(block, "a network's name cannot hold a space, # or colon; its full name goes in netname");
      const named = entriesOf(block).get('protocol');
      let protocol: ProtocolDefinition | undefined;
      try {
        if (named?.kind === 'scalar' && !isBlank(named)) protocol = await findProtocol(named.typed);
      } catch (error) {
        fault(named ?? block, messageOf(error), 'protocol');
      }
      const values = validate(serverSchemaFor(protocol), block, path, this.problems, true) as ServerConfig | undefined;
      const pinned = entriesOf(block).get('ssl_fingerprint') ?? entriesOf(block).get('ssl_cafile');
      if (values && !values.ssl && pinned && !isBlank(pinned)) {
        fault(pinned, "the uplink's certificate can be checked only over TLS; add ssl: true");
      }
      if (values && protocol && !this.problems.some((problem) => isError(problem) && networkOf(problem) === name)) {
        this.networks.set(name, {
          protocol,
          config: {
            ...values,
            serverdesc: values.serverdesc ?? this.settings.main.serverdesc,
            ban_style: values.ban_style ?? this.settings.main.ban_style,
          },
        });
      }
    }
  }

  /** The values of a plugin's or service's block. Undefined after adding errors to `problems`. */
  read<Schema extends z.ZodObject>(
    name: string,
    schema: Schema,
    problems: Problem[],
  ): Options<z.output<Schema>> | undefined {
    const typed = schema as unknown as z.ZodType<z.output<Schema>>;
    const block = this.block(name);
    const general = validate(typed, block, [this.spelling(name)], problems, true);
    if (!general) return undefined;
    const byNetwork = new Map<string, z.output<Schema>>();
    for (const [network, server] of this.serverBlocks) {
      const overrides = overridesIn(server, name, Object.keys(schema.shape));
      if (!overrides) continue;
      const values = validate(typed, mergeTrees(block, overrides, false), ['servers', network, name], problems, true);
      if (values) byNetwork.set(network, values);
    }
    return { general, on: (network) => byNetwork.get(network) ?? general };
  }

  /** Like `read`, but any error is thrown. */
  require<Schema extends z.ZodObject>(name: string, schema: Schema): Options<z.output<Schema>> {
    const problems: Problem[] = [];
    const options = this.read(name, schema, problems);
    const errors = problems.filter(
      (problem) =>
        isError(problem) && this.networks.has(networkOf(problem) ?? '') === (networkOf(problem) !== undefined),
    );
    if (!options || errors.length > 0) throw new ConfigError(errors);
    return options;
  }

  /** Warnings for the keys that nothing reads. `blocks` gives each loaded plugin's or service's own keys. */
  unreadKeys(blocks: ReadonlyMap<string, readonly string[]>): Problem[] {
    const keysOf = new Map<string, string[]>();
    for (const [name, own] of [[MAIN_BLOCK, []] as const, ...blocks]) {
      for (const spelling of namesOf(name)) keysOf.set(spelling, [...own, ...Object.keys(serviceSchema.shape)]);
    }
    const problems: Problem[] = [];
    const check = (tree: Tree | undefined, path: string[], known: string[]) => {
      for (const [key, part] of entriesOf(tree))
        if (!known.includes(key)) problems.push(unknownKey(part, [...path, key], known));
    };
    check(this.root, [], ['servers', ...Object.keys(settingsSchema.shape), ...keysOf.keys()]);
    for (const [name, keys] of keysOf) {
      check(
        entriesOf(this.root).get(name),
        [name],
        MAIN_BLOCK_NAMES.includes(name) ? [...keys, ...Object.keys(mainSchema.shape)] : keys,
      );
    }
    const overrides = [...keysOf].flatMap(([name, keys]) => [name, ...keys.map((key) => `${name}_${key}`)]);
    for (const [network, { protocol }] of this.networks) {
      const block = this.serverBlocks.get(network);
      check(block, ['servers', network], [...Object.keys(serverSchemaFor(protocol).shape), ...overrides]);
      for (const [name, keys] of keysOf) check(entriesOf(block).get(name), ['servers', network, name], keys);
    }
    return problems;
  }

  private block(name: string): Tree {
    let block: Tree = { kind: 'map', place: this.root.place, entries: new Map() };
    for (const spelling of namesOf(name)) {
      const found = entriesOf(this.root).get(spelling);
      if (found) block = mergeTrees(block, found, false);
    }
    return block;
  }

  private spelling(name: string): string {
    return namesOf(name).findLast((candidate) => entriesOf(this.root).has(candidate)) ?? name;
  }
}

/** The network that a problem is confined to, if it is. */
export const networkOf = ({ path }: Problem): string | undefined => (path[0] === 'servers' ? path[1] : undefined);

function serverSchemaFor(protocol: ProtocolDefinition | undefined): z.ZodObject {
  return z.object({ ...serverSchema.shape, ...protocol?.config?.shape });
}

/** A network's `<name>_<key>` keys and its `<name>` block, as one block. */
function overridesIn(server: Tree, name: string, keys: readonly string[]): Tree | undefined {
  const entries = new Map<string, Tree>();
  for (const spelling of namesOf(name)) {
    for (const key of keys) {
      const value = entriesOf(server).get(`${spelling}_${key}`) ?? entriesOf(entriesOf(server).get(spelling)).get(key);
      if (value) entries.set(key, value);
    }
  }
  return entries.size > 0 ? { kind: 'map', place: server.place, entries } : undefined;
}
