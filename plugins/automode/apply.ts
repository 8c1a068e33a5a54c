import type { Irc, ModeChange, Plugin, ServiceBot, User } from 'trestle-irc';
import type { AccessLists, Entry } from './access-lists.ts';
import { EntryIndex } from './entry-index.ts';

export const BAN = 'b';

/**
 * Bans the entry's own mask if it matches the user's visible hostmask. Any other mask could reveal a hidden address, so
 * the network's ban style is used instead.
 */
function banFor(irc: Irc, { mask }: Entry, user: User): ModeChange {
  const shownMatches = /^[^!$]+![^!]+@/.test(mask) && irc.matchText(mask, user.hostmask);
  return shownMatches && irc.byteLength(mask) <= irc.limits.modeArgumentLength
    ? ['+ban', mask]
    : irc.makeChannelBan(user.uid);
}

/** Service bots, ours and the network's, are never banned, because they would rejoin at once. */
function isProtected(irc: Irc, user: User): boolean {
  return (
    user.service !== undefined ||
    user.hasMode('servprotect') ||
    irc.config.ulines.some((name) => irc.matchText(name, user.server.name))
  );
}

/** Our bots are opers too, but a list that gives status to opers does not mean them. */
const isMeantForPeople = (mask: string, user: User) => user.service !== undefined && mask.includes('$ircop');

/** Gives `uids`, or all members, the modes of every entry of the channel that they match, in one change. */
export type ApplyAccessList = (irc: Irc, channel: string, uids?: readonly string[]) => void;

export function createApply(plugin: Plugin, bot: ServiceBot, lists: AccessLists): ApplyAccessList {
  const index = new EntryIndex();

  function entriesMatching(irc: Irc, entries: readonly Entry[], user: User): Entry[] {
    const real = user.origin ? plugin.trestle.networks.get(user.origin.network)?.users.get(user.origin.uid) : user;
    return index
      .candidatesFor(entries, user, real?.servicesAccount ?? '')
      .filter(({ mask }) => !isMeantForPeople(mask, user) && irc.matchHost(mask, user.uid));
  }

  return (irc, name, uids) => {
    const entries = lists.entries(irc, name);
    const channel = entries.length > 0 ? irc.channels.get(name) : undefined;
    if (!channel) return;
    const changes: ModeChange[] = [];
    const banned: User[] = [];
    for (const uid of uids ?? channel.members.keys()) {
      const user = irc.users.get(uid);
      if (!user || !channel.members.has(uid)) continue;
      const matching = entriesMatching(irc, entries, user);
      const ban = matching.find(({ modes }) => modes.includes(BAN));
      if (ban && !isProtected(irc, user)) {
        changes.push(banFor(irc, ban, user));
        banned.push(user);
        continue;
      }
      for (const { letter } of irc.channelModes.statuses) {
        if (matching.some(({ modes }) => modes.includes(letter))) changes.push([`+${letter}`, uid]);
      }
    }
    if (changes.length === 0) return;
    const source = bot.user(irc)?.uid ?? irc.sid;
    irc.proto.mode(source, name, changes);
    for (const user of banned) irc.proto.kick(source, name, user.uid, 'You are banned from this channel');
  };
}
