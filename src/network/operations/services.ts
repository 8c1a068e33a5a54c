import { isWord } from '../../wire/line.ts';
import type { Session } from '../session.ts';
import { channelOperations } from './channels.ts';
import type { Checks } from './checks.ts';
import type { Operations } from './operations.ts';

const MAX_ACCOUNT_BYTES = 100;

/** Why this cannot be the name of an account. It is not quoted, since someone may have typed their password for it. */
export function accountFault(link: Session, account: string): string | undefined {
  // IRCds write a star or a zero for someone who has no account.
  if (!isWord(account) || /\p{Cc}|^\*|^0$/u.test(account)) return 'An account is one word, other than * and 0';
  if (link.byteLength(account) > MAX_ACCOUNT_BYTES) return `An account has at most ${MAX_ACCOUNT_BYTES} bytes`;
  return link.dialect.accountFault?.(account);
}

export function servicesOperations(
  checksForLink: () => Checks,
): Pick<Operations, 'setAccount' | 'forceNick' | 'forceJoin' | 'forcePart' | 'setModeLock'> {
  const { join } = channelOperations(checksForLink);

  return {
    setAccount(sourceId, uid, account) {
      const checks = checksForLink();
      const { link } = checks;
      const encode = checks.available('setAccount');
      const [source, user] = [checks.ownActor(sourceId), checks.user(uid)];
      const previous = user.servicesAccount;
      if (account === previous) return;
      if (account !== '') checks.refuseIf(accountFault(link, account));
      if (previous) checks.require('logout');
      link.events.servicesLogin(user, account);
      encode(source, user, previous);
    },

    forceNick(sourceId, uid, nick) {
      const checks = checksForLink();
      const encode = checks.available('forceNick');
      const [source, user] = [checks.ownActor(sourceId), checks.user(uid)];
      if (nick === user.nick) return;
      checks.nick(nick, user);
      if (user.internal) return checks.link.events.svsnick(source, user, nick);
      if (nick.includes('/')) checks.refuse('Only a client of ours can have a slash in its nick');
      encode(source, user, nick);
    },

    forceJoin(sourceId, uid, name) {
      const checks = checksForLink();
      const encode = checks.available('forceJoin');
      const [source, user] = [checks.ownActor(sourceId), checks.user(uid)];
      const channel = checks.link.channels.get(checks.channelName(name));
      if (channel?.members.has(user.uid)) return;
      if (user.origin) checks.link.requests.refuse(source, user, `join ${name}`);
      else if (user.internal) join(user.uid, name);
      else encode(source, user, channel?.name ?? name, channel?.modeArgument('key'));
    },

    forcePart(sourceId, uid, name, reason = '') {
      const checks = checksForLink();
      const encode = checks.available('forcePart');
      const [source, user, channel] = [checks.ownActor(sourceId), checks.user(uid), checks.channel(name)];
      if (!channel.members.has(user.uid)) checks.refuse(`${user.nick} is not in ${channel.name}`);
      const text = checks.text(reason, user, channel.name, checks.link.limits.kickLength);
      if (user.internal) checks.link.requests.part(source, user, channel.name, text);
      else encode(source, user, channel, text);
    },

    setModeLock(sourceId, name, modes) {
      const checks = checksForLink();
      const { link } = checks;
      const encode = checks.available('setModeLock');
      const [source, channel] = [checks.ownActor(sourceId), checks.channel(name)];
      const letters = [...new Set(Array.from(modes, (mode) => link.channelModes.get(mode)?.letter))].join('');
      if (letters === channel.mlock) return;
      link.events.mlock(source, channel, letters);
      encode(source, channel);
    },
  };
}
