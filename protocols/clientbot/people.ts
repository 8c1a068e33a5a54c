import { formatLine, type Line, type Person, type User } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import type { Outbox } from './outbox.ts';

const WHOX_TOKEN = '742';
/** Messages held for one oper while their status is being confirmed. */
const MAX_HELD = 50;

export function personOf(prefix: string): Person {
  const [, nick = prefix, ident, host] = /^([^!@]+)(?:!([^@]+))?(?:@(.+))?$/.exec(prefix) ?? [];
  return { nick, ident, host };
}

/** What the bot knows of people beyond their hostmask. It keeps only what the server will tell it the end of. */
export class People {
  private readonly held = new Map<User, (() => void)[]>();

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

  forgetAccounts(): void {
    for (const user of this.link.users.values()) this.link.events.servicesLogin(user, '');
  }

  /** Delivers a user's message once all that it could be judged by is current. */
  whenCurrent(user: User, { tags }: Line, deliver: () => void): void {
    const withAccount = () => {
      if (this.has('account-tag')) this.link.events.servicesLogin(user, tags.account ?? '');
      deliver();
    };
    const waiting = this.held.get(user);
    if (waiting) {
      if (waiting.push(withAccount) >= MAX_HELD) this.release(user);
    } else if (user.isOper) {
      // No server announces a de-oper, so the status is taken away until WHO gives it back.
      this.link.events.userModes(user, user, [['-o', null]]);
      this.held.set(user, [withAccount]);
      this.ask(user.nick);
    } else withAccount();
  }

  /** Called at the end of the WHO, and before anything else that the user does is applied. */
  release(user: User | undefined): void {
    const waiting = user && this.held.get(user);
    if (!user || !waiting) return;
    this.held.delete(user);
    if (this.link.users.has(user.uid)) for (const deliver of waiting) deliver();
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
  }
}
