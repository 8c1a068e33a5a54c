import { type Irc, type Store, z } from 'trestle-irc';

export interface Entry {
  readonly network: string;
  /** The name as it was typed. It is folded on lookup, because the case mapping is known only once linked. */
  readonly channel: string;
  readonly mask: string;
  /** Mode letters of that network. */
  readonly modes: string;
}

/** As much of a network as its lists depend on. */
export type ListNetwork = Pick<Irc, 'name' | 'caseMapping' | 'toLower'>;

const KEY_PREFIX = 'entry ';
const NONE: readonly Entry[] = [];

const keyOf = ({ network, channel, mask }: Entry) => `${KEY_PREFIX}${network} ${channel} ${mask}`;

const entrySchema = z.object({ network: z.string(), channel: z.string(), mask: z.string(), modes: z.string() });

export function checkEntry(key: string, value: unknown): string | undefined {
  if (!key.startsWith(KEY_PREFIX)) return undefined;
  const entry = entrySchema.safeParse(value).data;
  if (!entry) return 'its value needs a network, a channel, a mask and modes, each as text';
  return key === keyOf(entry) ? undefined : `its key and its value differ; for this value the key is "${keyOf(entry)}"`;
}

/** Code point order, which is how PyLink numbered its lists. */
function byMask({ mask: a }: Entry, { mask: b }: Entry): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

interface NetworkLists {
  caseMapping: string | undefined;
  byChannel: Map<string, readonly Entry[]>;
}

/** The access lists. Each change goes to the store first, so a failed save leaves them as they were. */
export class AccessLists {
  private readonly networks = new Map<string, NetworkLists>();

  /** An edited export may once have left an entry under another key than its own. */
  private readonly strayKeys = new WeakMap<Entry, string>();

  constructor(private readonly store: Store) {
    const stored = new Map<string, Entry[]>();
    for (const [key, entry] of store.entries<Entry>(KEY_PREFIX)) {
      if (key !== keyOf(entry)) this.strayKeys.set(entry, key);
      const entries = stored.get(entry.network) ?? [];
      entries.push(entry);
      stored.set(entry.network, entries);
    }
    for (const [network, entries] of stored)
      this.networks.set(network, { caseMapping: undefined, byChannel: new Map([['', entries]]) });
  }

  /** Stands in for a network that is gone from the config, if it has left lists behind. */
  formerNetwork(name: string): ListNetwork | undefined {
    if (!this.networks.get(name)?.byChannel.size) return undefined;
    // Its case mapping is unknown. Every mapping folds at least ASCII, so this one never merges two channels.
    return { name, caseMapping: 'ascii', toLower: (text) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) };
  }

  channels(irc: Irc): string[] {
    return [...this.listsOf(irc).values()].flatMap(([first]) => first?.channel ?? []);
  }

  /** In the order in which they are numbered. */
  entries(irc: ListNetwork, channel: string): readonly Entry[] {
    const lists = this.listsOf(irc);
    return (lists.size > 0 && lists.get(irc.toLower(channel))) || NONE;
  }

  /** Finds the entry with exactly this mask, or else those that differ from it only in case. */
  find(irc: ListNetwork, channel: string, mask: string): Entry[] {
    const entries = this.entries(irc, channel);
    const exact = entries.filter((entry) => entry.mask === mask);
    const folded = irc.toLower(mask);
    return exact.length > 0
      ? exact
      : entries.filter((entry) => entry.mask.length === mask.length && irc.toLower(entry.mask) === folded);
  }

  set(irc: Irc, channel: string, mask: string, modes: string): void {
    // Network names and SIDs in an extended mask depend on case, so two spellings of one may be two entries.
    const replaced = this.find(irc, channel, mask).filter(
      (entry) => entry.mask === mask || !/\$(network|server|umode)|:.*:/.test(mask),
    );
    this.change(irc, channel, replaced, {
      network: irc.name,
      channel: this.entries(irc, channel)[0]?.channel ?? channel,
      mask,
      modes,
    });
  }

  remove(irc: ListNetwork, channel: string, entries: readonly Entry[]): void {
    this.change(irc, channel, entries);
  }

  private change(irc: ListNetwork, channel: string, removed: readonly Entry[], added?: Entry): void {
    this.store.transaction(() => {
      for (const entry of removed) this.store.delete(this.strayKeys.get(entry) ?? keyOf(entry));
      if (added) this.store.set(keyOf(added), added);
    });
    const gone = new Set(removed);
    const entries = [...this.entries(irc, channel).filter((entry) => !gone.has(entry)), ...(added ? [added] : [])];
    if (entries.length > 0) this.listsOf(irc).set(irc.toLower(channel), entries.sort(byMask));
    else this.listsOf(irc).delete(irc.toLower(channel));
  }

  private listsOf(irc: ListNetwork): Map<string, readonly Entry[]> {
    const known = this.networks.get(irc.name);
    if (known?.caseMapping === irc.caseMapping) return known.byChannel;
    const byChannel = new Map<string, Entry[]>();
    for (const entry of [...(known?.byChannel.values() ?? [])].flat().sort(byMask)) {
      const key = irc.toLower(entry.channel);
      const entries = byChannel.get(key) ?? [];
      entries.push(entry);
      byChannel.set(key, entries);
    }
    this.networks.set(irc.name, { caseMapping: irc.caseMapping, byChannel });
    return byChannel;
  }
}
