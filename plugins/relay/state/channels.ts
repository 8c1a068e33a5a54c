import type { Channel, User } from 'trestle-irc';
import type { LocalEntry, StoredEntry } from '../translate/lists.ts';
import { INSPIRCD_OPMODERATED, settingMode } from '../translate/settings.ts';
import type { Status } from '../translate/statuses.ts';
import { Activity } from './activity.ts';
import { ExpiringMap } from './expiring-map.ts';
import { isRealUser, type RelayNetwork } from './network.ts';
import type { ChannelRecord } from './records.ts';
import { SharedState } from './shared-state.ts';

/** A linked channel whose network is connected. */
export type LiveChannel = LinkedChannel & { readonly network: RelayNetwork };

/** One network's channel in a shared channel: its home, or one of its leaves. */
export class LinkedChannel {
  /** This is set while the network is connected. */
  network: RelayNetwork | undefined;
  /** The channel that was last merged into the shared state, and its timestamp at that time. */
  merged: { readonly channel: Channel; readonly ts: number } | undefined;
  /** This channel's list entries as its IRCd writes them, by `entryKey`. Some may have been removed since. */
  readonly localEntries = new Map<string, readonly LocalEntry[]>();
  /** The shared entries as this IRCd stores them, with what they were worked out from. See `sync/stored-entries.ts`. */
  storedEntries:
    | { readonly state: SharedState; readonly listVersion: number; readonly byKey: ReadonlyMap<string, StoredEntry[]> }
    | undefined;
  /** The values that another network's services have just given to modes and the topic, by their keys. */
  readonly setByOtherServices = new ExpiringMap<string>();
  /** On a Clientbot network: whether the bot asked to set or to unset each item, until the server says that it did. */
  readonly requested = new Map<string, boolean>();
  /** The statuses of users who left in a netsplit, by UID. They may have these back when they return. */
  readonly statusesBeforeSplit = new ExpiringMap<readonly Status[]>();
  /** The names of the modes that this IRCd has set by itself, and so may lift again. */
  readonly setByIrcd = new Set<string>();
  /** When a user started the shared channel afresh here, if its IRCd has yet to send the modes of a new channel. */
  awaitsDefaultModesSince: number | undefined;
  /** The users whose clones have voice here alone, each with the time at which it ends. See `sync/voices.ts`. */
  readonly lentVoices = new Map<User, number>();

  constructor(
    readonly shared: SharedChannel,
    readonly networkName: string,
    readonly name: string,
  ) {}

  get label(): string {
    return this.networkName + this.name;
  }

  get isHome(): boolean {
    return this.networkName === this.shared.record.network;
  }

  /** Whether claim lets this network's opers and services do as they like. */
  get isTrusted(): boolean {
    const { claim } = this.shared.record;
    return this.isHome || claim.length === 0 || claim.includes(this.networkName);
  }

  get channel(): Channel | undefined {
    return this.network?.irc.channels.get(this.name);
  }

  /** Whether the channel was merged into the shared state, and has not been recreated or changed timestamp since. */
  get isMerged(): boolean {
    const { merged } = this;
    return merged !== undefined && merged.channel === this.channel && merged.ts === merged.channel.ts;
  }

  isLive(): this is LiveChannel {
    return this.network?.isConnected ?? false;
  }

  markMerged(): void {
    const { channel } = this;
    this.merged = channel && { channel, ts: channel.ts };
  }

  realMembers(): User[] {
    const users = this.network?.irc.users;
    return Array.from(this.channel?.members.keys() ?? [], (uid) => users?.get(uid)).filter(isRealUser);
  }

  /** The value that the mode delta forces on a setting here, if any. It applies only to leaves with a server link. */
  deltaFor(name: string): { readonly argument: string | null } | undefined {
    if (this.isHome || this.network?.hostsClones === false) return undefined;
    // A delta sets a mode by its name in the mode tables, where InspIRCd's `opmoderated` has no name of its own.
    const inTables = name === INSPIRCD_OPMODERATED ? 'opmoderated' : name;
    const entry = this.shared.record.modedelta.find(([mode]) => mode === name || mode === inTables);
    return entry && { argument: entry[1] };
  }
}

/** A channel that several networks share: its home, and the leaves that are linked to it. Users call it a relay. */
export class SharedChannel {
  readonly home: LinkedChannel;
  /** The home channel, followed by the leaves in the order in which they were linked. */
  channels: readonly LinkedChannel[];
  state = new SharedState();
  readonly activity = new Activity();

  constructor(public record: ChannelRecord) {
    this.home = new LinkedChannel(this, record.network, record.channel);
    this.channels = [this.home];
  }

  liveChannels(): LiveChannel[] {
    return this.channels.filter((linked) => linked.isLive());
  }

  /** The live channels that can hold clones, which are those not on a Clientbot network. */
  writableChannels(): LiveChannel[] {
    return this.liveChannels().filter(({ network }) => network.hostsClones);
  }

  channelOn(networkName: string): LinkedChannel | undefined {
    return this.channels.find((linked) => linked.networkName === networkName);
  }

  /** Whether the home network's services have locked a setting with MLOCK. */
  isLocked(name: string): boolean {
    const { home } = this;
    const letter = home.isLive() ? settingMode(home.network.irc, name)?.letter : undefined;
    return letter !== undefined && (home.channel?.mlock.includes(letter) ?? false);
  }

  /** Whether the channel is secret or private on any network. One that has never been seen counts as secret. */
  get isSecret(): boolean {
    const isSecretOrPrivate = (channel?: Channel) => channel?.hasMode('secret') || channel?.hasMode('private');
    return (this.record.secret ?? true) || this.channels.some(({ channel }) => isSecretOrPrivate(channel));
  }
}
