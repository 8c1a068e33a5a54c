import { type Store, TrestleError, z } from 'trestle-irc';

const names = z.array(z.string()).default([]);

const linkSchema = z.looseObject({
  network: z.string(),
  channel: z.string(),
  /** Modes that were removed from the mode delta while this leaf was down, and so are still set there. */
  lifted: z.array(z.string()).optional(),
});

// Unknown fields are kept, so that this release does not drop what a later one has stored.
const channelSchema = z.looseObject({
  network: z.string(),
  channel: z.string(),
  links: z.array(linkSchema).default([]),
  claim: names,
  whitelist: z.boolean().default(false),
  allowed: names,
  denied: names,
  modedelta: z.array(z.tuple([z.string(), z.string().nullable()])).default([]),
  ignores: z.array(z.object({ network: z.string(), mask: z.string() })).default([]),
  description: z.string().default(''),
  creator: z.string().optional(),
  created: z.number().optional(),
  /** Whether the channel was secret or private when it last existed. */
  secret: z.boolean().optional(),
  /** The bans with a timer: the network that has it, the ban's `entryKey`, and when it is due, in milliseconds. */
  timedBans: z.array(z.object({ network: z.string(), key: z.string(), due: z.number() })).optional(),
});

const ignoresSchema = z.object({ network: z.string(), masks: names });

export type ChannelRecord = z.output<typeof channelSchema>;
export type NewRecord = z.input<typeof channelSchema>;

export const completeRecord = (record: NewRecord): ChannelRecord => channelSchema.parse(record);
export const channelKey = ({ network, channel }: ChannelRecord): string => `channel ${network} ${channel}`;
export const ignoresKey = (network: string): string => `ignores ${network}`;

const describeIssues = ({ issues }: z.ZodError) =>
  issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; ');

function checkWith<Schema extends z.ZodType>(
  schema: Schema,
  keyOf: (record: z.output<Schema>) => string,
  key: string,
  value: unknown,
) {
  const { data, error } = schema.safeParse(value);
  if (error) return describeIssues(error);
  return key === keyOf(data) ? undefined : `its key and its value differ; for this value the key is "${keyOf(data)}"`;
}

export function checkEntry(key: string, value: unknown): string | undefined {
  if (key.startsWith('channel ')) return checkWith(channelSchema, channelKey, key, value);
  return key.startsWith('ignores ')
    ? checkWith(ignoresSchema, ({ network }) => ignoresKey(network), key, value)
    : undefined;
}

function readAll<Schema extends z.ZodType>(store: Store, prefix: string, schema: Schema): z.output<Schema>[] {
  return store.entries(prefix).map(([key, value]) => {
    const { data, error } = schema.safeParse(value);
    if (!error) return data;
    throw new TrestleError(
      `The stored entry "${key}" is damaged (${describeIssues(error)}). It has been left as it is.`,
    );
  });
}

export const readChannels = (store: Store): ChannelRecord[] => readAll(store, 'channel ', channelSchema);

export const readIgnores = (store: Store): Map<string, readonly string[]> =>
  new Map(readAll(store, 'ignores ', ignoresSchema).map(({ network, masks }) => [network, masks]));
