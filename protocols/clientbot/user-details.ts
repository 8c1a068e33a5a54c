import { type Channel, formatLine, type Line, type Person, type User } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import type { SendQueue } from './send-queue.ts';

const WHOX_TOKEN = '742';
/** The most messages that are held for one oper while their status is being confirmed. */
const MAX_HELD = 50;
const MAX_HOLD_SECONDS = 30;
/** Those who join within this time of a lookup are asked about together, in one WHO for their channel. */
const LOOKUP_PAUSE_SECONDS = 2;

interface Hold {
  readonly deliveries: (() => void)[];
  readonly cancelTimeout: () => void;
  confirmed: boolean;
}

/**
 * Tracks users' accounts, away state and oper status. These grant permissions, so an account is kept only if the server
 * will report a logout, and oper status is checked again before a message is delivered.
 */
export class UserDetails {
  private readonly held = new Map<User, Hold>();
  /** The newcomers to each channel, while lookups pause. */
  private newcomers: Map<Channel, User[]> | undefined;

  constructor(
    private readonly link: ClientLink,
    private readonly sendQueue: SendQueue,
    private readonly has: (capability: string) => boolean,
  ) {}

  /** Records an account from JOIN, ACCOUNT or WHO. Without account-notify it could go stale, so it is ignored. */
  noteAccount(user: User, account: string | undefined): void {
    if (account !== undefined && this.has('account-notify'))
      this.link.events.servicesLogin(user, account === '*' || account === '0' ? '' : account);
  }

  /** Takes the sender's account from the line's tag. If the tag is missing, the sender is logged out. */
  noteAccountTag(user: User, { tags }: Line): void {
    if (this.has('account-tag')) this.link.events.servicesLogin(user, tags.account ?? '');
  }

  forgetAccounts(): void {
    for (const user of this.link.users.values()) this.link.events.servicesLogin(user, '');
  }

  /** Delivers a message once the sender's account and oper status are known to be current. */
  deliverWhenVerified(user: User, line: Line, deliver: () => void): void {
    const withAccount = () => {
      this.noteAccountTag(user, line);
      deliver();
    };
    const hold = this.held.get(user);
    if (hold) {
      if (hold.deliveries.push(withAccount) >= MAX_HELD) this.deliverHeld(user);
    } else if (user.isOper) {
      // No server announces a de-oper, so the status must be asked for.
      const cancelTimeout = this.link.after(MAX_HOLD_SECONDS, () => this.deliverHeld(user));
      this.held.set(user, { deliveries: [withAccount], cancelTimeout, confirmed: false });
      this.sendQueue.send(this.who(user.nick));
    } else withAccount();
  }

  /** Delivers a user's held messages. It is called when the WHO ends, or before the user's next action is applied. */
  deliverHeld(user: User | undefined): void {
    const hold = user && this.held.get(user);
    if (!user || !hold) return;
    this.held.delete(user);
    hold.cancelTimeout();
    if (!this.link.users.has(user.uid)) return;
    if (!hold.confirmed) this.link.events.userModes(user, user, [['-o', null]]);
    for (const deliver of hold.deliveries) deliver();
  }

  lookUp(target: string): void {
    this.sendQueue.lookUp(this.who(target));
  }

  lookUpNewcomer(user: User, channel: Channel): void {
    if (this.newcomers) this.newcomers.set(channel, [...(this.newcomers.get(channel) ?? []).slice(-1), user]);
    else this.lookUpAndPause(new Map([[channel, [user]]]));
  }

  private lookUpAndPause(newcomers: ReadonlyMap<Channel, readonly User[]>): void {
    const next = new Map<Channel, User[]>();
    this.newcomers = newcomers.size > 0 ? next : undefined;
    for (const [channel, [first, second]] of newcomers) if (first) this.lookUp(second ? channel.name : first.nick);
    if (this.newcomers) this.link.after(LOOKUP_PAUSE_SECONDS, () => this.lookUpAndPause(next));
  }

  private who(target: string): string {
    return formatLine('', 'WHO', this.has('WHOX') ? [target, `%tuhnfar,${WHOX_TOKEN}`] : [target]);
  }

  /** Reads a WHO reply (352). */
  readWho([, , ident, host, , nick = '', flags = '', rest = '']: readonly string[]): void {
    this.update({ nick, ident, host, realname: rest.replace(/^\d+ ?/, '') }, flags, undefined);
  }

  /** Reads a WHOX reply (354). */
  readWhox([, token, ident, host, nick = '', flags = '', account, realname]: readonly string[]): void {
    if (token === WHOX_TOKEN) this.update({ nick, ident, host, realname }, flags, account);
  }

  private update(person: Person, flags: string, account: string | undefined): void {
    const { link } = this;
    if (!link.findUser(person.nick)?.channels.size) return;
    const user = link.see(person);
    this.noteAccount(user, account);
    if (flags.startsWith('G') !== (user.away !== '')) link.events.away(user, flags.startsWith('G') ? 'Away' : '');
    if (link.config.track_oper_statuses && !user.internal)
      link.events.userModes(user, user, [[flags.includes('*') ? '+o' : '-o', null]]);
    const hold = this.held.get(user);
    if (hold) hold.confirmed = true;
  }
}
