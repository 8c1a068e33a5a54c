import { Members } from './membership.ts';
import type { Membership, Row } from './membership-table.ts';
import type { Profile } from './profile.ts';
import type { Tables } from './records.ts';
import { NO_SIMPLE_MODES } from './simple-modes.ts';
import type { Channel, ChannelData } from './views.ts';

/** The methods that a live channel shares with a view of it from before a change. */
export abstract class ChannelQueries implements ChannelData {
  abstract readonly name: string;
  abstract readonly ts: number;
  abstract readonly network: { readonly profile: Profile };
  abstract statusOf(uid: string): string | undefined;
  /** Null for a set flag, undefined for an unset mode. */
  abstract setting(letter: string): string | null | undefined;
  /** Folded mask to mask. */
  abstract entries(letter: string): ReadonlyMap<string, string> | undefined;

  toJSON(): object {
    return { name: this.name, ts: this.ts };
  }

  private letterOf(mode: string): string {
    return this.network.profile.channelModes.letterOf(mode) ?? '';
  }

  hasMode(mode: string): boolean {
    return this.setting(this.letterOf(mode)) !== undefined;
  }

  modeArgument(mode: string): string | undefined {
    return this.setting(this.letterOf(mode)) ?? undefined;
  }

  list(mode: string): string[] {
    return [...(this.entries(this.letterOf(mode))?.values() ?? [])];
  }

  isListed(mode: string, mask: string): boolean {
    return this.entries(this.letterOf(mode))?.has(this.network.profile.fold(mask)) ?? false;
  }

  hasStatus(uid: string, status: string): boolean {
    const letter = this.letterOf(status);
    return letter !== '' && (this.statusOf(uid)?.includes(letter) ?? false);
  }

  hasRank(uid: string, status: string): boolean {
    const highest = this.statusOf(uid)?.charAt(0);
    const modes = this.network.profile.channelModes;
    return !!highest && (modes.rankOf(highest) ?? 0) >= (modes.rankOf(status) ?? Infinity);
  }
}

export class ChannelRecord extends ChannelQueries implements Channel {
  // These five belong to the `MembershipTable`.
  number = 0;
  firstMember: Row = 0;
  lastMember: Row = 0;
  memberCount = 0;
  joinCount = 0;

  modes = NO_SIMPLE_MODES;
  /** Letter to folded mask to mask. Most channels never have any. */
  lists: Map<string, Map<string, string>> | undefined = undefined;
  topic = '';
  topicSetter = '';
  topicTs = 0;
  mlock = '';

  constructor(
    readonly serial: number,
    public name: string,
    public ts: number,
    readonly network: Tables,
  ) {
    super();
  }

  get members(): Members {
    return new Members(this);
  }

  memberships(): Iterable<Membership> {
    return this.network.memberships.membersOf(this);
  }

  statusOf(uid: string): string | undefined {
    const user = this.network.users.get(uid);
    return user && this.network.memberships.statusOf(this, user);
  }

  setting(letter: string): string | null | undefined {
    return this.modes.get(letter);
  }

  entries(letter: string): Map<string, string> | undefined {
    return this.lists?.get(letter);
  }
}
