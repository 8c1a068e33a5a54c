import { z } from 'zod';
import { messageOf } from '../errors.ts';
import { oddCharacters } from './characters.ts';
import { crossCheck, tlsFaults } from './cross-checks.ts';
import {
  ACCOUNT_GUARDS,
  emptyGuards,
  endsAbove,
  type Guards,
  HIDDEN_GUARD,
  LINK_GUARDS,
  mistypedGuards,
} from './guards.ts';
import { nearest } from './nearest.ts';
import { withHome } from './paths.ts';
import { ConfigError, isError, type Problem } from './problems.ts';
import { PYLINK_BLOCKS, pylinkDefaults, translatePylinkKeys } from './pylink-keys.ts';
import { readConfigFile } from './read-file.ts';
import {
  type Account,
  accountSchema,
  loginSchema,
  mainSchema,
  type ServerConfig,
  type Settings,
  serverSchema,
  serviceSchema,
  settingsSchema,
} from './schema.ts';
import { withoutSecrets } from './secrets.ts';
import { entriesOf, entryOf, isBlank, mergeTrees, otherEntries, type Place, type Tree, treeOf } from './tree.ts';
import { locate, unknownKey, validate, validateEachKey } from './validate.ts';

export const MAIN_BLOCK = 'trestle';
/** A later one overrides an earlier one. */
export const MAIN_BLOCK_NAMES = [...PYLINK_BLOCKS, MAIN_BLOCK];

/** The path of a config file, or the same content as an object. */
export type ConfigInput = string | Readonly<Record<string, unknown>>;

/** What the config needs to know of a protocol module: the keys that it adds to a network's block. */
export interface ProtocolKeys {
  readonly config?: z.ZodObject;
}

export interface NetworkConfig<Protocol> {
  readonly config: ServerConfig;
  readonly protocol: Protocol;
}

/** One block's values: in general, and with each network's overrides. */
export interface Options<Values> {
  readonly general: Values;
  on(network: string): Values;
}

const namesOf = (block: string) => (block === MAIN_BLOCK ? MAIN_BLOCK_NAMES : [block]);

/** One reading of the config. It gathers problems as its parts are asked for, so that all can be told at once. */
export class Config<Protocol extends ProtocolKeys = ProtocolKeys> {
  readonly settings: Settings;
  /** Those without errors. */
  readonly networks = new Map<string, NetworkConfig<Protocol>>();
  private readonly root: Tree;
  /** Of every network whose protocol module was found. */
  private readonly protocols = new Map<string, Protocol>();

  /** Throws a `ConfigError` only if the input cannot be read at all. */
  static from<Protocol extends ProtocolKeys>(input: ConfigInput): Config<Protocol> {
    const warnings: Problem[] = [];
    return new Config(typeof input === 'string' ? readConfigFile(input, warnings) : treeOf(input), warnings);
  }

  private constructor(
    private readonly written: Tree,
    readonly problems: Problem[],
  ) {
    this.root = translatePylinkKeys(written, this.problems);
    this.settings = {
      ...validateEachKey(settingsSchema, this.root, [], this.problems),
      main: validateEachKey(mainSchema, this.block(MAIN_BLOCK), [this.spelling(MAIN_BLOCK)], this.problems),
    };
    if (this.serverBlocks.size === 0)
      this.report('error', ['servers'], 'no network is defined; add a block for one under servers');
    for (const [path, message] of crossCheck(this.settings, this.networkNames)) this.report('warning', path, message);
    this.problems.push(...oddCharacters(written));
    this.closeUnguardedAccounts();
  }

  /** A new reading of the same text, whatever the files hold by now. */
  again(): Config<Protocol> {
    return new Config(this.written, []);
  }

  /** With or without errors. */
  get networkNames(): string[] {
    return [...this.serverBlocks.keys()];
  }

  private get serverBlocks(): ReadonlyMap<string, Tree> {
    return entriesOf(entryOf(this.root, 'servers'));
  }

  /** The file and line of a key, or of the nearest block around it. */
  placeOf(path: readonly string[]): Place {
    return locate(this.root, path).place;
  }

  isWritten(path: readonly string[]): boolean {
    return !isBlank(locate(this.root, path).found);
  }

  /** Where a key of a plugin's or service's block is written: for one network, or else in general. */
  pathOf(block: string, key: string, network?: string): string[] {
    const spellings = namesOf(block).toReversed();
    const overrides = spellings.flatMap((name) => [[`${name}_${key}`], [name, key]]);
    const paths = [
      ...(network === undefined ? [] : overrides.map((path) => ['servers', network, ...path])),
      ...spellings.map((name) => [name, key]),
    ];
    return paths.find((path) => locate(this.root, path).found) ?? [this.spelling(block), key];
  }

  errorAt(path: readonly string[], message: string, effect?: string): Problem {
    return { severity: 'error', place: this.placeOf(path), path, message, effect };
  }

  /** The same problems, fit to be printed. */
  withoutSecrets(problems: readonly Problem[]): Problem[] {
    return withoutSecrets(problems, this.root);
  }

  async readNetworks(findProtocol: (name: string) => Promise<Protocol>): Promise<void> {
    for (const [name, block] of this.serverBlocks) {
      const path = ['servers', name];
      if (!/^[^\s#:]+$/.test(name))
        this.report('error', path, "a network's name cannot hold a space, # or colon; its full name goes in netname");
      const named = entryOf(block, 'protocol');
      try {
        if (named?.kind === 'scalar' && !isBlank(named)) this.protocols.set(name, await findProtocol(named.typed));
      } catch (error) {
        this.report('error', [...path, 'protocol'], messageOf(error));
        // Which keys are needed, and of what form, is for the protocol module to say.
        continue;
      }
      const protocol = this.protocols.get(name);
      const schema = serverSchemaFor(protocol);
      const values = validate(schema.omit({ hidden: true }), block, path, this.problems, true) as
        | ServerConfig
        | undefined;
      this.reportMistypedGuards(path, schema, LINK_GUARDS, 'this link stays closed');
      if (!values || !protocol) continue;
      for (const [key, message] of tlsFaults(values)) this.report('error', [...path, key], message);
      if (this.problems.some((problem) => isError(problem) && networkOf(problem) === name)) continue;
      const { serverdesc, ban_style } = this.settings.main;
      const config = {
        ...values,
        serverdesc: values.serverdesc ?? serverdesc,
        ban_style: values.ban_style ?? ban_style,
        hidden: this.readHidden(name, schema),
      };
      for (const key of ['ssl_certfile', 'ssl_keyfile', 'ssl_cafile', 'record_link'] as const)
        if (config[key]) config[key] = withHome(config[key]);
      this.networks.set(name, { protocol, config });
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
      const found: Problem[] = [];
      const values = validate(typed, mergeTrees(block, overrides, false), ['servers', network, name], found, true);
      // Warnings about the general block were reported already, so they are not repeated for each network.
      const known = (problem: Problem) =>
        !isError(problem) &&
        problems.some(({ place, path }) => place === problem.place && path.at(-1) === problem.path.at(-1));
      problems.push(...found.filter((problem) => !known(problem)));
      if (values) byNetwork.set(network, values);
    }
    return { general, on: (network) => byNetwork.get(network) ?? general };
  }

  /** Like `read`, but any error is thrown, unless it lies in a network that is left out. */
  require<Schema extends z.ZodObject>(name: string, schema: Schema): Options<z.output<Schema>> {
    const problems: Problem[] = [];
    const options = this.read(name, schema, problems);
    const errors = problems.filter((problem) => {
      const network = networkOf(problem);
      return isError(problem) && (network === undefined || this.networks.has(network));
    });
    if (!options || errors.length > 0) throw new ConfigError(this.withoutSecrets(errors));
    return options;
  }

  /**
   * Warnings for the keys that nothing reads. `blocks` gives each loaded plugin's or service's own keys, and
   * `available` names the plugins that could be loaded.
   */
  unreadKeys(blocks: ReadonlyMap<string, readonly string[]>, available: readonly string[]): Problem[] {
    const keysOf = new Map<string, string[]>();
    for (const [name, own] of [[MAIN_BLOCK, []] as const, ...blocks]) {
      for (const spelling of namesOf(name)) keysOf.set(spelling, [...own, ...Object.keys(serviceSchema.shape)]);
    }
    const unloaded = available.filter((name) => !keysOf.has(name)).sort((a, b) => b.length - a.length);
    const problems: Problem[] = [];
    const check = (tree: Tree | undefined, path: string[], known: string[], plugins: string[] = []) => {
      for (const [key, part] of otherEntries(tree, known)) {
        const plugin = plugins.find((name) => key === name || (path.length > 0 && key.startsWith(`${name}_`)));
        const problem = unknownKey(part, [...path, key], known);
        const message = `this has no effect while the plugin ${plugin} is not loaded; add it to plugins, or remove this`;
        problems.push(plugin ? { ...problem, message } : problem);
      }
    };
    check(this.root, [], ['servers', 'include', ...Object.keys(settingsSchema.shape), ...keysOf.keys()], unloaded);
    for (const [name, keys] of keysOf) {
      const main = MAIN_BLOCK_NAMES.includes(name) ? Object.keys(mainSchema.shape) : [];
      check(entryOf(this.root, name), [name], [...keys, ...main]);
    }
    const overrides = [...keysOf].flatMap(([name, keys]) => [name, ...keys.map((key) => `${name}_${key}`)]);
    for (const [network, block] of this.serverBlocks) {
      const protocol = this.protocols.get(network);
      if (!protocol && entryOf(block, 'protocol')) continue;
      check(block, ['servers', network], [...Object.keys(serverSchemaFor(protocol).shape), ...overrides], unloaded);
      for (const [name, keys] of keysOf) check(entryOf(block, name), ['servers', network, name], keys);
    }
    return problems;
  }

  /** Relay's block can hide a network too, whether or not Relay is loaded. A slip hides the network, and it still links. */
  private readHidden(network: string, schema: z.ZodObject): boolean | undefined {
    const effect = 'this network is hidden';
    if (this.reportMistypedGuards(['servers', network], schema, HIDDEN_GUARD, effect)) return true;
    for (const path of [['servers', network, 'hidden'], this.pathOf('relay', 'hidden', network), ['relay', 'hidden']]) {
      const { found } = locate(this.root, path);
      if (!found || isBlank(found)) continue;
      const faults: Problem[] = [];
      const hidden = validate(serverSchema.shape.hidden, found, path, faults);
      this.problems.push(...faults.map((fault) => ({ ...fault, effect })));
      return hidden ?? true;
    }
    return undefined;
  }

  /**
   * Reports the guards of a block that are unknown, or that follow it without indentation, and returns whether it did.
   * An empty guard draws only a warning, since a list whose entries are all commented out is meant to be off.
   */
  private reportMistypedGuards(path: readonly string[], schema: z.ZodObject, guards: Guards, effect: string): boolean {
    const block = locate(this.root, path).found;
    const known = Object.keys(schema.shape);
    const isInner = path.length > 1;
    const unindented = otherEntries(this.root, Object.keys(settingsSchema.shape)).filter(
      ([, { kind, place }]) => isInner && kind !== 'map' && endsAbove(this.root, path, place),
    );
    for (const guard of isInner ? emptyGuards(block, guards) : [])
      this.report('warning', [...path, guard], 'this is empty, so it has no effect; give it a value, or remove it');
    const before = this.problems.length;
    const { plugins } = this.settings;
    const report = (key: string, place: Place, message: string) =>
      this.problems.push({ severity: 'error', place, path: [...path, key], message, effect });
    const otherwise = `remove it; the keys that protect are ${Object.keys(guards.spellings).join(', ')}`;
    for (const { key, guard, place } of mistypedGuards(otherEntries(block, known), block, known, guards, plugins)) {
      const meant = guard ?? nearest(key, known);
      const fix = isInner ? meant && `did you mean ${meant}?` : guard && `${guard} goes inside an account's block`;
      report(key, place, `this key is unknown, so it protects nothing; ${fix ?? otherwise}`);
    }
    for (const { key, guard, place } of mistypedGuards(unindented, block, known, guards, plugins)) {
      const fix = guard ? `put ${guard} inside the block above it` : otherwise;
      report(key, place, `this key is ${guard ? 'not indented' : 'unknown'}, so it protects nothing; ${fix}`);
    }
    return this.problems.length > before;
  }

  private closeUnguardedAccounts(): void {
    const { login } = this.settings;
    const accounts: Record<string, Account> = login.accounts;
    // A guard beside login.user was meant for that. Otherwise it is indented too little, and could be any account's.
    const effect = login.user ? 'the account login.user stays closed' : 'all accounts stay closed';
    const misplaced = this.reportMistypedGuards(['login'], loginSchema, ACCOUNT_GUARDS, effect);
    if (misplaced && login.user) login.password = undefined;
    const all = misplaced && !login.user;
    for (const name of entriesOf(locate(this.root, ['login', 'accounts']).found).keys()) {
      const path = ['login', 'accounts', name];
      const closed = this.reportMistypedGuards(path, accountSchema, ACCOUNT_GUARDS, 'this account stays closed') || all;
      if (closed && accounts[name]) accounts[name] = { ...accounts[name], closed };
    }
  }

  private report(severity: Problem['severity'], path: readonly string[], message: string): void {
    this.problems.push({ severity, place: this.placeOf(path), path, message });
  }

  private block(name: string): Tree {
    const defaults = pylinkDefaults(this.root, name);
    let block: Tree = { kind: 'map', place: this.root.place, entries: new Map() };
    for (const spelling of namesOf(name)) {
      const found = entryOf(this.root, spelling);
      if (found) block = mergeTrees(block, found, false);
    }
    if (block.kind !== 'map') return block;
    const missing = [...defaults].filter(([key]) => isBlank(entryOf(block, key)));
    return { ...block, entries: new Map([...block.entries, ...missing]) };
  }

  private spelling(name: string): string {
    return namesOf(name).findLast((candidate) => entryOf(this.root, candidate)) ?? name;
  }
}

/** The network that a problem is confined to, if it is. */
export const networkOf = ({ path }: Problem): string | undefined => (path[0] === 'servers' ? path[1] : undefined);

function serverSchemaFor(protocol: ProtocolKeys | undefined): z.ZodObject {
  return z.object({ ...serverSchema.shape, ...protocol?.config?.shape });
}

/** A network's `<name>_<key>` keys and its `<name>` block, as one block. */
function overridesIn(server: Tree, name: string, keys: readonly string[]): Tree | undefined {
  const entries = new Map<string, Tree>();
  for (const spelling of namesOf(name)) {
    for (const key of keys) {
      const value = entryOf(server, `${spelling}_${key}`) ?? entryOf(entryOf(server, spelling), key);
      if (value) entries.set(key, value);
    }
  }
  return entries.size > 0 ? { kind: 'map', place: server.place, entries } : undefined;
}
