import {
  type Declaration,
  type Dialect,
  type Encoders,
  type Link,
  type Mode,
  type ProtocolDefinition,
  type Row,
  z,
} from 'trestle-irc/protocol';

/** What a dialect does differently. Rows and encoders are replaced one by one, and `undefined` takes one away. */
export interface DialectChanges extends Partial<Omit<Dialect, 'incoming' | 'outgoing'>> {
  readonly incoming?: Readonly<Record<string, Row | undefined>>;
  readonly outgoing?: { readonly [Name in keyof Encoders]?: Encoders[Name] | undefined };
}

/** All that the base module has declared so far, with its lists and limits empty where it has given none. */
export type BaseDeclaration = Declaration &
  Required<Pick<Declaration, 'channelModes' | 'userModes' | 'extbans' | 'capabilities' | 'limits'>>;

/** The changes that `defineDialect` takes. */
export interface DialectDefinition<Base extends z.ZodObject, Own extends z.ZodObject> {
  /** The name that a network's `protocol` key gives. */
  readonly name: string;
  /** Keys for the network's block, besides those of the base. */
  readonly config?: Own;
  /** Returns the fields to replace. It runs each time that the base declares something. */
  declare?(base: BaseDeclaration, link: Link<z.output<Base> & z.output<Own>>): Declaration;
  /** Called for each connection. `base` has the rows and encoders that are being replaced, so that they can be called. */
  create?(link: Link<z.output<Base> & z.output<Own>>, base: Dialect): DialectChanges;
}

/**
 * What `defineDialect` returns. It has no type parameters, so that a published dialect's `.d.ts` file does not depend
 * on zod.
 */
export interface DialectModule extends ProtocolDefinition {}

/** Of two modes with one letter, the later stays. */
const lastOfEachLetter = (modes: readonly Mode[] = []) => [
  ...new Map(modes.map((mode) => [mode.letter, mode])).values(),
];

function withoutUndefined<Value>(table: Record<string, Value | undefined>): Record<string, Value> {
  return Object.fromEntries(Object.entries(table).flatMap(([key, value]) => (value ? [[key, value]] : [])));
}

/** A base may declare at any point of the link, so the dialect's changes are made on the way to the core. */
function amendDeclarations(link: Link, amend: (base: BaseDeclaration) => Declaration): void {
  const declare = link.declare.bind(link);
  let declared: BaseDeclaration = { channelModes: [], userModes: [], extbans: [], capabilities: [], limits: {} };
  link.declare = (declaration) => {
    declared = {
      ...declared,
      ...Object.fromEntries(Object.entries(declaration).filter(([, one]) => one !== undefined)),
    };
    const amended = { ...declared, ...amend(declared) };
    declare({
      ...amended,
      channelModes: lastOfEachLetter(amended.channelModes),
      userModes: lastOfEachLetter(amended.userModes),
    });
  };
}

/** Defines a protocol module that is `base` with some changes. Make the result the file's default export. */
export function defineDialect<Base extends z.ZodObject, Own extends z.ZodObject = z.ZodObject<Record<never, never>>>(
  base: ProtocolDefinition<Base>,
  dialect: DialectDefinition<Base, Own>,
): DialectModule {
  if (typeof base?.create !== 'function') throw new TypeError('defineDialect takes a module first, such as ts6');
  const unknown = Object.keys(dialect).find((key) => !['name', 'config', 'declare', 'create'].includes(key));
  if (unknown) throw new TypeError(`A dialect has name, config, declare and create, but no ${unknown}`);
  return {
    name: dialect.name,
    config: z.object({ ...base.config?.shape, ...dialect.config?.shape }),
    create(untyped) {
      const link = untyped as Link<z.output<Base> & z.output<Own>>;
      if (dialect.declare) amendDeclarations(link, (declared) => dialect.declare?.(declared, link) ?? {});
      const inherited = base.create(link);
      const changes = dialect.create?.(link, inherited) ?? {};
      return {
        ...inherited,
        // The base cannot judge an operation that the dialect writes in its own way.
        lacks: (operation) =>
          !Object.hasOwn(changes.outgoing ?? {}, operation) && (inherited.lacks?.(operation) ?? false),
        // Only a dialect knows whether its own code remembers anything that a restart would lose.
        save: dialect.create ? undefined : inherited.save,
        ...changes,
        incoming: withoutUndefined({ ...inherited.incoming, ...changes.incoming }),
        outgoing: withoutUndefined({ ...inherited.outgoing, ...changes.outgoing }),
        ignored: [...(inherited.ignored ?? []), ...(changes.ignored ?? [])],
        errorAdvice: [...(changes.errorAdvice ?? []), ...(inherited.errorAdvice ?? [])],
      };
    },
  };
}
