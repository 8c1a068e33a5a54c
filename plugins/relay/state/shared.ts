import type { Channel, User } from 'trestle-irc';
import type { Spelling } from '../translate/lists.ts';
import { settingMode } from '../translate/settings.ts';
import type { Status } from '../translate/statuses.ts';
import { Agreed } from './agreed.ts';
import { Recent } from './recent.ts';
import type { ChannelRecord } from './records.ts';
import { isReal, type Site } from './site.ts';

export type LiveEnd = End & { readonly site: Site };

/** One network's channel in a relay. */
export class End {
  /** Set while the network is linked. */
  site: Site | undefined;
  /** The channel that was last merged into the agreed state, with its timestamp at the time. */
  merged: { readonly channel: Channel; readonly ts: number } | undefined;
  /** How this channel writes its list entries, by `entryKey`. Some may have been removed since. */
  readonly spellings = new Map<string, readonly Spelling[]>();
  /** What Relay has written here so lately that a line about it may have crossed ours. */
  readonly written = new Recent<true>();
  /** By UID: what the users who left in a netsplit may come back with. */
  readonly splitStatuses = new Recent<readonly Status[]>();

  constructor(
    readonly shared: Shared,
    readonly network: string,
    readonly name: string,
  ) {}

  get label(): string {
    return this.network + this.name;
  }

  get isHome(): boolean {
    return this.network === this.shared.record.network;
  }

  /** Whether claim lets this network's opers and services do as they like. */
  get trusted(): boolean {
    const { claim } = this.shared.record;
    return this.isHome || claim.length === 0 || claim.includes(this.network);
  }

  get channel(): Channel | undefined {
    return this.site?.irc.channels.get(this.name);
  }

  /** Whether the channel exists, and has not been made anew or lost a timestamp since it was merged. */
  get isMerged(): boolean {
    const { merged } = this;
    return merged !== undefined && merged.channel === this.channel && merged.ts === merged.channel.ts;
  }

  isLive(): this is LiveEnd {
    return this.site?.live ?? false;
  }

  markMerged(): void {
    const { channel } = this;
    this.merged = channel && { channel, ts: channel.ts };
  }

  realMembers(): User[] {
    const users = this.site?.irc.users;
    return Array.from(this.channel?.members.keys() ?? [], (uid) => users?.get(uid)).filter(isReal);
  }

  /** The value that the mode delta holds a setting at here, if it does. */
  delta(name: string): { readonly argument: string | null } | undefined {
    const held =
      this.isHome || this.site?.hostsClones === false
        ? undefined
        : this.shared.record.modedelta.find(([mode]) => mode === name);
    return held && { argument: held[1] };
  }
}

/** One relay: a channel on its home network, and the leaves that are linked to it. */
export class Shared {
  readonly home: End;
  /** Home first. */
  ends: readonly End[];
  agreed = new Agreed();

  constructor(public record: ChannelRecord) {
    this.home = new End(this, record.network, record.channel);
    this.ends = [this.home];
  }

  liveEnds(): LiveEnd[] {
    return this.ends.filter((end) => end.isLive());
  }

  /** The live ends that Relay can write to. */
  mirrors(): LiveEnd[] {
    return this.liveEnds().filter(({ site }) => site.hostsClones);
  }

  endOn(network: string): End | undefined {
    return this.ends.find((end) => end.network === network);
  }

  /** Whether home's services have locked a setting. */
  isLocked(name: string): boolean {
    const { home } = this;
    const letter = home.isLive() ? settingMode(home.site.irc, name)?.letter : undefined;
    return letter !== undefined && (home.channel?.mlock.includes(letter) ?? false);
  }

  /** A channel that has never been seen counts as secret. */
  get isSecret(): boolean {
    const hides = (channel?: Channel) => channel?.hasMode('secret') || channel?.hasMode('private');
    return (this.record.secret ?? true) || this.ends.some(({ channel }) => hides(channel));
  }
}
