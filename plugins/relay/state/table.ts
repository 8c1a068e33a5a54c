import type { Irc, Store } from 'trestle-irc';
import { foldWidely } from '../translate/lists.ts';
import {
  type ChannelRecord,
  channelKey,
  completeRecord,
  ignoresKey,
  type NewRecord,
  readChannels,
  readIgnores,
} from './records.ts';
import { End, Shared } from './shared.ts';

interface Index {
  readonly caseMapping: string;
  readonly ends: Map<string, End>;
}

const NONE: readonly string[] = [];

/** The link table. Each change goes to the store first, so a failed save leaves it as it was. */
export class Table {
  private readonly relays = new Set<Shared>();
  private readonly ignores: Map<string, readonly string[]>;
  /** By network. Names are folded only when asked for, since only a live link tells how. */
  private readonly indexes = new Map<string, Index>();

  constructor(private readonly store: Store) {
    this.ignores = readIgnores(store);
    for (const record of readChannels(store)) this.add(record);
  }

  all(): Shared[] {
    return [...this.relays];
  }

  /** Homes first. */
  endsOn(network: string): End[] {
    const ends = this.all().flatMap((shared) => shared.endOn(network) ?? []);
    return ends.sort((a, b) => Number(b.isHome) - Number(a.isHome));
  }

  endAt(irc: Irc, channel: string): End | undefined {
    const ends = this.endsByName(irc);
    return ends.size > 0 ? ends.get(irc.toLower(channel)) : undefined;
  }

  hasEndsOn(irc: Irc): boolean {
    return this.endsByName(irc).size > 0;
  }

  private endsByName(irc: Irc): ReadonlyMap<string, End> {
    let index = this.indexes.get(irc.name);
    if (index?.caseMapping !== irc.caseMapping) {
      // Of two ends that name one channel, the first has it.
      const ends = this.endsOn(irc.name).reverse();
      index = { caseMapping: irc.caseMapping, ends: new Map(ends.map((end) => [irc.toLower(end.name), end])) };
      this.indexes.set(irc.name, index);
    }
    return index.ends;
  }

  /** For a network whose case mapping is not known: the name as it is stored, or else in any case. */
  endLike(network: string, channel: string): End | undefined {
    const ends = this.endsOn(network);
    return (
      ends.find(({ name }) => name === channel) ?? ends.find(({ name }) => foldWidely(name) === foldWidely(channel))
    );
  }

  create(fields: NewRecord): Shared {
    const record = completeRecord(fields);
    this.store.set(channelKey(record), record);
    return this.add(record);
  }

  update(shared: Shared, changes: Partial<ChannelRecord>): void {
    this.updateAll(new Map([[shared, changes]]));
  }

  /** All or nothing. `undefined` removes a relay. */
  updateAll(changes: ReadonlyMap<Shared, Partial<ChannelRecord> | undefined>): void {
    this.store.transaction(() => {
      for (const [{ record }, change] of changes) {
        if (change) this.store.set(channelKey(record), { ...record, ...change });
        else this.store.delete(channelKey(record));
      }
    });
    for (const [shared, change] of changes) {
      if (change) shared.record = { ...shared.record, ...change };
      else this.relays.delete(shared);
      this.setEnds(shared, change ? this.endsFor(shared) : []);
    }
  }

  /** The masks of the users whom a network keeps out of all its channels. */
  ignoresOf(network: string): readonly string[] {
    return this.ignores.get(network) ?? NONE;
  }

  setIgnores(network: string, masks: readonly string[]): void {
    if (masks.length > 0) this.store.set(ignoresKey(network), { network, masks });
    else this.store.delete(ignoresKey(network));
    this.ignores.set(network, masks);
  }

  private add(record: ChannelRecord): Shared {
    const shared = new Shared(record);
    this.relays.add(shared);
    this.indexes.delete(record.network);
    this.setEnds(shared, this.endsFor(shared));
    return shared;
  }

  private endsFor(shared: Shared): End[] {
    const ends = [shared.home];
    for (const { network, channel } of shared.record.links)
      if (!ends.some((end) => end.network === network))
        ends.push(shared.endOn(network) ?? new End(shared, network, channel));
    return ends;
  }

  private setEnds(shared: Shared, ends: readonly End[]): void {
    for (const end of [...shared.ends, ...ends])
      if (shared.ends.includes(end) !== ends.includes(end)) this.indexes.delete(end.network);
    shared.ends = ends;
  }
}
