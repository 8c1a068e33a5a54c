import { isWord } from '../wire/line.ts';
import { ChannelQueries, type ChannelRecord } from './channel.ts';
import { copyString } from './copy-string.ts';
import type { Mode, ModeChange } from './modes.ts';
import type { Profile } from './profile.ts';
import type { SimpleModes } from './simple-modes.ts';

const NOBODY: readonly string[] = [];

/**
 * One change to a channel. It applies modes and remembers what they replaced, so it also shows the channel as it was
 * before the change, without a copy of the channel.
 */
export class ChannelEdit extends ChannelQueries {
  readonly name: string;
  readonly ts: number;
  /** The changes that had an effect, in order. */
  readonly applied: ModeChange[] = [];
  joined: readonly string[] = NOBODY;
  private joinedSet: Set<string> | undefined;
  private oldStatuses: Map<string, string> | undefined;
  private readonly oldModes: SimpleModes;

  /** `isOurs` says that Trestle makes the change, and the uplink is still to be sent it. */
  constructor(
    readonly channel: ChannelRecord,
    private readonly isOurs = false,
  ) {
    super();
    this.name = channel.name;
    this.ts = channel.ts;
    this.oldModes = channel.modes;
  }

  get network(): { readonly profile: Profile } {
    return this.channel.network;
  }

  statusOf(uid: string): string | undefined {
    this.joinedSet ??= new Set(this.joined);
    return this.joinedSet.has(uid) ? undefined : (this.oldStatuses?.get(uid) ?? this.channel.statusOf(uid));
  }

  setting(letter: string): string | null | undefined {
    return this.oldModes.get(letter);
  }

  entries(letter: string): ReadonlyMap<string, string> {
    const masks = new Map(this.channel.entries(letter));
    for (const [mode, mask] of this.applied.toReversed()) {
      if (mask === null || mode.slice(1) !== letter) continue;
      if (mode.startsWith('+')) masks.delete(this.network.profile.fold(mask));
      else masks.set(this.network.profile.fold(mask), mask);
    }
    return masks;
  }

  /** Notes a member's status, before it changes or the member leaves. */
  rememberStatus(uid: string, status: string): void {
    this.oldStatuses ??= new Map();
    if (!this.oldStatuses.has(uid)) this.oldStatuses.set(uid, status);
  }

  /** With `merging`, two arguments for one mode are settled by the IRCd's rule for equal timestamps. */
  apply(changes: Iterable<ModeChange>, merging = false): void {
    for (const [signed, argument] of changes) {
      // A mode that is not one word could never be sent, not even to remove it, so it is not stored.
      if (!isWord(signed) || (argument !== null && !isWord(argument))) continue;
      const adding = signed.startsWith('+');
      const letter = signed.slice(1);
      const mode = this.network.profile.channelModes.get(letter);
      if (mode?.kind === 'status') this.setStatus(argument ?? '', letter, adding);
      else if (mode?.kind === 'list') this.changeList(letter, argument ?? '', adding, merging);
      else if (!adding) this.unset(letter);
      else if (this.makeRoomFor(letter, merging)) this.set(letter, merging ? this.merged(mode, argument) : argument);
    }
  }

  /** Removes every mode and status, as when the channel meets an older copy of itself. */
  clearModes(keepLists: boolean): void {
    for (const letter of this.channel.modes.keys()) this.unset(letter);
    for (const [uid, status] of this.channel.members) for (const letter of status) this.setStatus(uid, letter, false);
    if (keepLists) return;
    for (const [letter, masks] of this.channel.lists ?? []) {
      for (const mask of masks.values()) this.setListed(letter, mask, false);
    }
  }

  setStatus(uid: string, letter: string, adding: boolean): void {
    const { users, memberships } = this.channel.network;
    const user = users.get(uid);
    const status = user && memberships.statusOf(this.channel, user);
    if (!user || status === undefined || status.includes(letter) === adding) return;
    const changed = adding ? this.network.profile.channelModes.sortStatus(status + letter) : status.replace(letter, '');
    if (changed === status) return;
    this.rememberStatus(uid, status);
    memberships.setStatus(this.channel, user, changed);
    this.applied.push([(adding ? '+' : '-') + letter, uid]);
  }

  private merged(mode: Mode | undefined, theirs: string | null): string | null {
    const ours = mode && this.channel.modes.get(mode.letter);
    if (!mode || !ours || theirs === null) return theirs;
    return this.network.profile.declared.mergeArgument?.(mode, ours, theirs) ?? theirs;
  }

  /** Unsets the modes that exclude this one. Returns false if it loses to one of them in a merge. */
  private makeRoomFor(letter: string, merging: boolean): boolean {
    const modes = this.network.profile.channelModes;
    let isStronger = false;
    for (const name of modes.exclusiveGroup(letter)) {
      const other = modes.letterOf(name) ?? '';
      if (other === letter) isStronger = true;
      else if (merging && !isStronger && this.channel.modes.has(other)) return false;
      else this.unset(other);
    }
    return true;
  }

  private set(letter: string, argument: string | null): void {
    if (this.channel.modes.get(letter) === argument) return;
    this.channel.modes = this.network.profile.simpleModes.with(
      this.channel.modes,
      letter,
      argument && copyString(argument),
    );
    this.applied.push([`+${letter}`, argument]);
  }

  private unset(letter: string): void {
    const argument = this.channel.modes.get(letter);
    if (argument === undefined) return;
    this.channel.modes = this.network.profile.simpleModes.without(this.channel.modes, letter);
    this.applied.push([
      `-${letter}`,
      this.network.profile.channelModes.get(letter)?.kind === 'param' ? argument : null,
    ]);
  }

  private changeList(letter: string, given: string, adding: boolean, merging: boolean): void {
    const { fold, declared } = this.network.profile;
    const mask = copyString(given);
    const masks = this.channel.entries(letter);
    // A list in the uplink's burst is as the IRCd stores it, and need not be searched.
    if (declared.coversMask && masks && (this.isOurs || !merging)) {
      const key = fold(mask);
      if (adding) for (const other of masks.keys()) if (declared.coversMask(other, key)) return;
      for (const [other, stored] of masks) if (declared.coversMask(key, other)) this.setListed(letter, stored, false);
    }
    this.setListed(letter, mask, adding);
  }

  /** A mask's key is its folded form. A second spelling, on an IRCd that keeps both, has itself added to that. */
  private keyOnList(masks: ReadonlyMap<string, string>, mask: string, adding: boolean): string {
    const { fold, declared } = this.network.profile;
    const key = fold(mask);
    if (!declared.caseSensitiveLists || (masks.get(key) ?? mask) === mask) return key;
    const secondKey = `${key} ${mask}`;
    return (adding ? !this.isOurs : masks.has(secondKey)) ? secondKey : key;
  }

  private setListed(letter: string, mask: string, adding: boolean): void {
    const masks = this.channel.entries(letter) ?? new Map<string, string>();
    const key = this.keyOnList(masks, mask, adding);
    const stored = masks.get(key);
    if (!mask || (stored !== undefined) === adding) return;
    if (adding) masks.set(key, mask);
    else masks.delete(key);
    if (!adding && this.network.profile.declared.caseSensitiveLists) promoteSecondSpelling(masks, key);
    this.channel.lists ??= new Map();
    this.channel.lists.set(letter, masks);
    this.applied.push([(adding ? '+' : '-') + letter, stored ?? mask]);
  }
}

function promoteSecondSpelling(masks: Map<string, string>, freeKey: string): void {
  for (const [key, mask] of masks) {
    if (!key.startsWith(`${freeKey} `)) continue;
    masks.delete(key);
    masks.set(freeKey, mask);
    return;
  }
}
