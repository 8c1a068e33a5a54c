import { z } from 'zod';
import { counted } from '../words.ts';
import { unpickle } from './pickle.ts';
import type { Converted } from './source.ts';

const names = z.array(z.string()).default([]);
const networkChannel = z.tuple([z.string().min(1), z.string().min(1)]);

const recordSchema = z.object({
  links: z.array(networkChannel),
  claim: names,
  blocked_nets: names,
  allowed_nets: names,
  use_whitelist: z.boolean().nullish(),
  creator: z.string().nullish(),
  ts: z.number().nullish(),
  description: z.string().nullish(),
  modedelta: z.array(z.tuple([z.string(), z.string().nullable()])).nullish(),
});

function readRecord(label: string, value: unknown): z.output<typeof recordSchema> {
  const { data, error } = recordSchema.safeParse(value instanceof Map ? Object.fromEntries(value) : undefined);
  if (!data) throw new Error(`${label} has no valid ${String(error.issues[0]?.path[0] ?? 'record')}`);
  return data;
}

/** Converts PyLink's pickle to the Relay plugin's records. */
export function convertRelay(bytes: Buffer, networks: readonly string[]): Converted {
  const root = unpickle(bytes);
  if (!(root instanceof Map)) throw new Error('it is not a Relay database');
  const entries = new Map<string, unknown>();
  const differences: string[] = [];
  let linkCount = 0;
  for (const [key, value] of root) {
    const [network, channel] = networkChannel.safeParse(key).data ?? [];
    if (!network || !channel) throw new Error('one of its keys is not a network and a channel');
    const label = network + channel;
    const record = readRecord(label, value);
    const links = record.links.map(([network, channel]) => ({ network, channel }));
    links.sort((a, b) => (a.network < b.network ? -1 : 1));
    linkCount += links.length;
    for (const linked of [{ network }, ...links]) {
      if (!networks.includes(linked.network))
        differences.push(`${label}: the network ${linked.network} is not in the config, so its side is kept but idle`);
    }
    const modedelta = record.modedelta ?? [];
    for (const [name] of modedelta)
      if (name.startsWith('-')) differences.push(`${label}: the stray ${name} in its modedelta is left out`);
    entries.set(`channel ${network} ${channel}`, {
      network,
      channel,
      links,
      claim: record.claim.sort(),
      whitelist: record.use_whitelist ?? false,
      allowed: record.allowed_nets.sort(),
      denied: record.blocked_nets.sort(),
      modedelta: modedelta.flatMap(([name, arg]) => (name.startsWith('-') ? [] : [[name.replace(/^\+/, ''), arg]])),
      description: record.description ?? '',
      creator: record.creator ?? undefined,
      created: record.ts ?? undefined,
    });
  }
  return { entries, differences, summary: `${counted(entries.size, 'channel')} with ${counted(linkCount, 'link')}` };
}
