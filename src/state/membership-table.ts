import type { ChannelRecord } from './channel.ts';
import { Numbering } from './numbering.ts';
import type { UserRecord } from './records.ts';

/** One user in one channel. */
export interface Membership {
  readonly user: UserRecord;
  readonly channel: ChannelRecord;
  /** Letters, highest first. */
  readonly status: string;
}

/** The number of a row in the table. Rows count from 1, so that 0 can end a list. */
export type Row = number;

// The columns of a row.
const USER = 0;
const CHANNEL = 1;
const STATUS = 2;
/** How many joins the channel had seen, with this one. */
const ORDER = 3;
const NEXT_MEMBER = 4;
const PREVIOUS_MEMBER = 5;
/** The user's membership before this one. In a row that is not in use, the next such row. */
const EARLIER_JOIN = 6;
const COLUMNS = 7;

/** The table grows a page at a time, so that it never leaves a large copy of itself to the garbage collector. */
const PAGE_BITS = 10;
const PAGE_ROWS = 1 << PAGE_BITS;

/** A user in more channels than this, such as a service bot, has a `Map` of their rows. */
const FEW_CHANNELS = 16;

/**
 * A channel's bit in `user.channelBits`. If that bit is clear, the user is no member, so most joins search no list.
 * That takes a tenth off the time of a large burst.
 */
const bitOf = (channelNumber: number) => 1 << (channelNumber % 30);

/**
 * Who is in which channel. A membership is a row of integers, which is on two linked lists: its channel's, in the order
 * of joining, and its user's, newest first.
 *
 * The rows lie in typed arrays, which the garbage collector neither copies nor marks. With 100,000 users in four
 * channels each, that takes about 20 MiB less than an object for each membership and a `Map` for each channel.
 */
export class MembershipTable {
  private readonly pages: Int32Array[] = [];
  private lastRow: Row = 0;
  private firstUnusedRow: Row = 0;
  private readonly users = new Numbering<UserRecord>();
  private readonly channels = new Numbering<ChannelRecord>();
  /** Each combination of status letters that has been seen. A row holds an index into this. */
  private readonly statuses = [''];
  private readonly rowsOfBusyUsers = new Map<UserRecord, Map<number, Row>>();

  statusOf(channel: ChannelRecord, user: UserRecord): string | undefined {
    const row = this.find(channel, user);
    return row ? this.statusIn(row) : undefined;
  }

  has(channel: ChannelRecord, user: UserRecord): boolean {
    return this.find(channel, user) !== 0;
  }

  /** The user must be a member. */
  setStatus(channel: ChannelRecord, user: UserRecord, status: string): void {
    this.write(this.find(channel, user), STATUS, this.indexOfStatus(status));
  }

  /** The user must not be a member yet. */
  add(channel: ChannelRecord, user: UserRecord, status: string): void {
    if (!user.lastJoin) this.users.add(user);
    if (!channel.firstMember) this.channels.add(channel);
    const row = this.takeRow();
    this.write(row, USER, user.number);
    this.write(row, CHANNEL, channel.number);
    this.write(row, STATUS, this.indexOfStatus(status));
    this.write(row, ORDER, ++channel.joinCount);
    this.write(row, EARLIER_JOIN, user.lastJoin);
    user.lastJoin = row;
    user.channelBits |= bitOf(channel.number);
    if (++user.channelCount > FEW_CHANNELS) this.rowsOfBusy(user).set(channel.number, row);
    this.linkMembers(channel, channel.lastMember, row);
    this.linkMembers(channel, row, 0);
    channel.memberCount++;
  }

  /** Returns whether the user was a member. */
  delete(channel: ChannelRecord, user: UserRecord): boolean {
    const row = this.find(channel, user);
    if (!row) return false;
    this.unlinkFromUser(row, user);
    if (--user.channelCount > FEW_CHANNELS) this.rowsOfBusy(user).delete(channel.number);
    else this.noteFewChannels(user);
    this.unlinkFromChannel(row, channel);
    return true;
  }

  /** Ends all of a user's memberships, and returns them, newest first. */
  deleteUser(user: UserRecord): Membership[] {
    const ended: Membership[] = [];
    for (let row = user.lastJoin; row; row = user.lastJoin) {
      const channel = this.channelIn(row);
      ended.push({ user, channel, status: this.statusIn(row) });
      user.lastJoin = this.read(row, EARLIER_JOIN);
      this.unlinkFromChannel(row, channel);
    }
    user.channelCount = 0;
    if (ended.length > 0) this.noteFewChannels(user);
    return ended;
  }

  /** Newest first. */
  channelsOf(user: UserRecord): ChannelRecord[] {
    const channels: ChannelRecord[] = [];
    for (let row = user.lastJoin; row; row = this.read(row, EARLIER_JOIN)) channels.push(this.channelIn(row));
    return channels;
  }

  /** In the order of joining. As with a `Map`, a loop passes over those who leave meanwhile, and reaches those who join. */
  *membersOf(channel: ChannelRecord): Generator<Membership> {
    const isUnchanged = (row: Row, order: number) =>
      this.read(row, ORDER) === order && this.read(row, CHANNEL) === channel.number;
    for (let row = channel.firstMember; row; ) {
      const order = this.read(row, ORDER);
      const next = this.read(row, NEXT_MEMBER);
      const nextOrder = this.read(next, ORDER);
      yield { user: this.users.get(this.read(row, USER)), channel, status: this.statusIn(row) };
      // Either member may have left by now, and the row may be someone else's.
      if (isUnchanged(row, order)) row = this.read(row, NEXT_MEMBER);
      else row = next && isUnchanged(next, nextOrder) ? next : this.firstMemberAfter(channel, order);
    }
  }

  private firstMemberAfter(channel: ChannelRecord, order: number): Row {
    let row = channel.firstMember;
    while (row && this.read(row, ORDER) <= order) row = this.read(row, NEXT_MEMBER);
    return row;
  }

  private find({ number }: ChannelRecord, user: UserRecord): Row {
    if (!(user.channelBits & bitOf(number))) return 0;
    if (user.channelCount > FEW_CHANNELS) return this.rowsOfBusy(user).get(number) ?? 0;
    let row = user.lastJoin;
    while (row && this.read(row, CHANNEL) !== number) row = this.read(row, EARLIER_JOIN);
    return row;
  }

  /** Channel number to row. */
  private rowsOfBusy(user: UserRecord): Map<number, Row> {
    let rows = this.rowsOfBusyUsers.get(user);
    if (!rows) {
      rows = new Map();
      for (let row = user.lastJoin; row; row = this.read(row, EARLIER_JOIN)) rows.set(this.read(row, CHANNEL), row);
      this.rowsOfBusyUsers.set(user, rows);
    }
    return rows;
  }

  /** Call this when a user has left a channel, and is in few or none. */
  private noteFewChannels(user: UserRecord): void {
    this.rowsOfBusyUsers.delete(user);
    if (!user.lastJoin) this.users.delete(user);
    user.channelBits = 0;
    for (let row = user.lastJoin; row; row = this.read(row, EARLIER_JOIN))
      user.channelBits |= bitOf(this.read(row, CHANNEL));
  }

  private unlinkFromUser(row: Row, user: UserRecord): void {
    const earlier = this.read(row, EARLIER_JOIN);
    if (user.lastJoin === row) {
      user.lastJoin = earlier;
      return;
    }
    let later = user.lastJoin;
    while (this.read(later, EARLIER_JOIN) !== row) later = this.read(later, EARLIER_JOIN);
    this.write(later, EARLIER_JOIN, earlier);
  }

  /** The row is free afterwards, so it must be off its user's list already. */
  private unlinkFromChannel(row: Row, channel: ChannelRecord): void {
    this.linkMembers(channel, this.read(row, PREVIOUS_MEMBER), this.read(row, NEXT_MEMBER));
    if (--channel.memberCount === 0) this.channels.delete(channel);
    this.write(row, ORDER, 0);
    this.write(row, EARLIER_JOIN, this.firstUnusedRow);
    this.firstUnusedRow = row;
  }

  /** Makes two rows neighbours on a channel's list, where 0 stands for either end of it. */
  private linkMembers(channel: ChannelRecord, previous: Row, next: Row): void {
    if (previous) this.write(previous, NEXT_MEMBER, next);
    else channel.firstMember = next;
    if (next) this.write(next, PREVIOUS_MEMBER, previous);
    else channel.lastMember = previous;
  }

  private takeRow(): Row {
    const unused = this.firstUnusedRow;
    if (unused) {
      this.firstUnusedRow = this.read(unused, EARLIER_JOIN);
      return unused;
    }
    if (++this.lastRow >= this.pages.length * PAGE_ROWS) this.pages.push(new Int32Array(PAGE_ROWS * COLUMNS));
    return this.lastRow;
  }

  private indexOfStatus(status: string): number {
    const index = status === '' ? 0 : this.statuses.indexOf(status);
    return index < 0 ? this.statuses.push(status) - 1 : index;
  }

  private statusIn(row: Row): string {
    return this.statuses[this.read(row, STATUS)] as string;
  }

  private channelIn(row: Row): ChannelRecord {
    return this.channels.get(this.read(row, CHANNEL));
  }

  private read(row: Row, column: number): number {
    return (this.pages[row >> PAGE_BITS] as Int32Array)[(row & (PAGE_ROWS - 1)) * COLUMNS + column] as number;
  }

  private write(row: Row, column: number, value: number): void {
    (this.pages[row >> PAGE_BITS] as Int32Array)[(row & (PAGE_ROWS - 1)) * COLUMNS + column] = value;
  }
}
