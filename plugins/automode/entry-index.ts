import type { User } from 'trestle-irc';
import type { Entry } from './access-lists.ts';

/** Shorter lists are quicker to try in full. */
const MIN_ENTRIES_TO_INDEX = 16;
const ANYONE = '';

/** Folds more characters than any case mapping does, so names that are equal under any mapping share a key. */
const looseFold = (name: string) => name.toLowerCase().replace(/[[\]\\^{}|~]/g, '_');

const isLiteral = (part: string) => !/[*?]/.test(part);

/** Picks an index key from the mask: an account, domain, nick or ident that every matching user must have. */
function keyOfMask(mask: string): string {
  const account = /^\$account:([^:*]+)/.exec(mask)?.[1];
  if (account) return `account ${looseFold(account)}`;
  const [, nick, ident = '', host = ''] = /^([^!$][^!@]*)!([^!@]+)@([^!@]+)$/.exec(mask) ?? [];
  if (!nick) return ANYONE;
  // A range, or an IPv6 address, is not compared as text.
  const isAddressRange = /^[\d.]+\/\d+$|:/.test(host);
  const domain = isLiteral(host) ? host : /\.[^*?]*$/.exec(host)?.[0];
  if (domain && !isAddressRange) return `host ${looseFold(domain)}`;
  if (isLiteral(nick)) return `nick ${looseFold(nick)}`;
  return isLiteral(ident) ? `ident ${looseFold(ident)}` : ANYONE;
}

function keysOfUser(user: User, account: string): Set<string> {
  const keys = new Set([
    ANYONE,
    `account ${looseFold(account)}`,
    `nick ${looseFold(user.nick)}`,
    `ident ${looseFold(user.ident)}`,
  ]);
  for (const host of [user.host, user.realhost, user.ip].map(looseFold)) {
    for (let at = 0; at >= 0; at = host.indexOf('.', at + 1)) keys.add(`host ${host.slice(at)}`);
  }
  return keys;
}

/** Narrows a long list to the entries that could match a user, so that a join does not cost the whole list. */
export class EntryIndex {
  // A list is replaced whenever it changes, and its index goes with it.
  private readonly indexes = new WeakMap<readonly Entry[], Map<string, Entry[]>>();

  /** `account` is the user's services account, which for a clone is the one on its home network. */
  candidatesFor(entries: readonly Entry[], user: User, account: string): readonly Entry[] {
    if (entries.length < MIN_ENTRIES_TO_INDEX) return entries;
    const index = this.indexOf(entries);
    const found: Entry[] = [];
    for (const key of keysOfUser(user, account)) for (const entry of index.get(key) ?? []) found.push(entry);
    return found;
  }

  private indexOf(entries: readonly Entry[]): Map<string, Entry[]> {
    let index = this.indexes.get(entries);
    if (index) return index;
    index = new Map();
    for (const entry of entries) {
      const key = keyOfMask(entry.mask);
      const sharing = index.get(key) ?? [];
      sharing.push(entry);
      index.set(key, sharing);
    }
    this.indexes.set(entries, index);
    return index;
  }
}
