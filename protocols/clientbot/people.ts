import { formatLine, type Line, type Person, type User } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import type { Outbox } from './outbox.ts';

const WHOX_TOKEN = '742';
/** Messages held for one oper while their status is being confirmed. */
const MAX_HELD = 50;
const MAX_HOLD_SECONDS = 30;

interface Hold {
  readonly deliveries: (() => void)[];
  readonly cancelTimeout: () => void;
  confirmed: boolean;
}

export function personOf(prefix: string): Person {
  const [, nick = prefix, ident, host] = /^([^!@]+)(?:!([^@]+))?(?:@(.+))?$/.exec(prefix) ?? [];
  return { nick, ident, host };
}

/** What the bot knows of people beyond their hostmask. It keeps only what the server will tell it the end of. */
export class People {
  private readonly held = new Map<User, Hold>();

  constructor(
    private readonly link: ClientLink,
    private readonly outbox: Outbox,
    private readonly has: (capability: string) => boolean,
  ) {}

  /** From a JOIN, ACCOUNT or WHO, which stays true only if the server announces changes. */
  noteAccount(user: User, account: string | undefined): void {
    if (account !== undefined && this.has('account-notify'))
      this.link.events.servicesLogin(user, account === '*' || account === '0' ? '' : account);
  }

  /** The line's own tag is the latest word on its sender's account. */
  noteAccountTag(user: User, { tags }: Line): void {
    if (this.has('account-tag')) this.link.events.servicesLogin(user, tags.account ?? '');
  }

  forgetAccounts(): void {
    for (const user of this.link.users.values()) this.link.events.servicesLogin(user, '');
  }

  /** Delivers a user's message once all that it could be judged by is current. */
  whenCurrent(user: User, line: Line, deliver: () => void): void {
    const withAccount = () => {
      this.noteAccountTag(user, line);
      deliver();
    };
    const hold = this.held.get(user);
    if (hold) {
      if (hold.deliveries.push(withAccount) >= MAX_HELD) this.release(user);
    } else if (user.isOper) {
      // No server announces a de-oper, so the status must be asked for.
      const cancelTimeout = this.link.after(MAX_HOLD_SECONDS, () => this.release(user));
      this.held.set(user, { deliveries: [withAccount], cancelTimeout, confirmed: false });
      this.ask(user.nick);
    } else withAccount();
  }

  /** Called at the end of the WHO, and before anything else that the user does is applied. */
  release(user: User | undefined): void {
    const hold = user && this.held.get(user);
    if (!user || !hold) return;
    this.held.delete(user);
    hold.cancelTimeout();
    if (!this.link.users.has(user.uid)) return;
    if (!hold.confirmed) this.link.events.userModes(user, user, [['-o', null]]);
    for (const deliver of hold.deliveries) deliver();
  }

  ask(target: string): void {
    this.outbox.send(formatLine('', 'WHO', this.has('WHOX') ? [target, `%tuhnfar,${WHOX_TOKEN}`] : [target]));
  }

  /** Numeric 352. */
  readWho([, , ident, host, , nick = '', flags = '', rest = '']: readonly string[]): void {
    this.update({ nick, ident, host, realname: rest.replace(/^\d+ ?/, '') }, flags, undefined);
  }

  /** Numeric 354. */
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
