import type { Irc, Store } from 'trestle-irc';
import { foldRfc1459 } from '../translate/lists.ts';
import { LinkedChannel, SharedChannel } from './channels.ts';
import {
  type ChannelRecord,
  channelKey,
  completeRecord,
  ignoresKey,
  type NewRecord,
  readChannels,
  readIgnores,
} from './records.ts';

interface ChannelIndex {
  readonly caseMapping: string;
  readonly channels: Map<string, LinkedChannel>;
}

const NONE: readonly string[] = [];

/** All the shared channels and ignores. A change is stored first, so a failed save changes nothing in memory. */
export class LinkTable {
  private readonly sharedChannels = new Set<SharedChannel>();
  private readonly ignores: Map<string, readonly string[]>;
  /** An index of channel names for each network. It is built on first use, as it needs the IRCd's case mapping. */
  private readonly indexes = new Map<string, ChannelIndex>();

  constructor(private readonly store: Store) {
    this.ignores = readIgnores(store);
    for (const record of readChannels(store)) this.add(record);
  }

  all(): SharedChannel[] {
    return [...this.sharedChannels];
  }

  /** A network's linked channels, with the home channels first. */
  channelsOn(network: string): LinkedChannel[] {
    const channels = this.all().flatMap((shared) => shared.channelOn(network) ?? []);
    return channels.sort((a, b) => Number(b.isHome) - Number(a.isHome));
  }

  find(irc: Irc, channel: string): LinkedChannel | undefined {
    const channels = this.channelsByName(irc);
    return channels.size > 0 ? channels.get(irc.toLower(channel)) : undefined;
  }

  hasChannelsOn(irc: Irc): boolean {
    return this.channelsByName(irc).size > 0;
  }

  private channelsByName(irc: Irc): ReadonlyMap<string, LinkedChannel> {
    let index = this.indexes.get(irc.name);
    if (index?.caseMapping !== irc.caseMapping) {
      // If two stored names are the same channel under this case mapping, the first one wins.
      const channels = this.channelsOn(irc.name).reverse();
      index = {
        caseMapping: irc.caseMapping,
        channels: new Map(channels.map((linked) => [irc.toLower(linked.name), linked])),
      };
      this.indexes.set(irc.name, index);
    }
    return index.channels;
  }

  /** Finds a channel on a network whose case mapping is unknown. An exact match wins over one in another case. */
  findOffline(network: string, channel: string): LinkedChannel | undefined {
    const channels = this.channelsOn(network);
    return (
      channels.find(({ name }) => name === channel) ??
      channels.find(({ name }) => foldRfc1459(name) === foldRfc1459(channel))
    );
  }

  create(fields: NewRecord): SharedChannel {
    const record = completeRecord(fields);
    this.store.set(channelKey(record), record);
    return this.add(record);
  }

  update(shared: SharedChannel, changes: Partial<ChannelRecord>): void {
    this.updateAll(new Map([[shared, changes]]));
  }

  /** Saves all the changes in one transaction. A change of `undefined` deletes the shared channel. */
  updateAll(changes: ReadonlyMap<SharedChannel, Partial<ChannelRecord> | undefined>): void {
    this.store.transaction(() => {
      for (const [{ record }, change] of changes) {
        if (change) this.store.set(channelKey(record), { ...record, ...change });
        else this.store.delete(channelKey(record));
      }
    });
    for (const [shared, change] of changes) {
      if (change) shared.record = { ...shared.record, ...change };
      else this.sharedChannels.delete(shared);
      this.setChannels(shared, change ? this.buildChannels(shared) : []);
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

  private add(record: ChannelRecord): SharedChannel {
    const shared = new SharedChannel(record);
    this.sharedChannels.add(shared);
    this.indexes.delete(record.network);
    this.setChannels(shared, this.buildChannels(shared));
    return shared;
  }

  private buildChannels(shared: SharedChannel): LinkedChannel[] {
    const channels = [shared.home];
    for (const { network, channel } of shared.record.links)
      if (!channels.some((linked) => linked.networkName === network))
        channels.push(shared.channelOn(network) ?? new LinkedChannel(shared, network, channel));
    return channels;
  }

  private setChannels(shared: SharedChannel, channels: readonly LinkedChannel[]): void {
    for (const linked of [...shared.channels, ...channels])
      if (shared.channels.includes(linked) !== channels.includes(linked)) this.indexes.delete(linked.networkName);
    shared.channels = channels;
  }
}
