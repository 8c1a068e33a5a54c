import { type BlockList, isIP } from 'node:net';
import { matchGlob } from '../masks/glob.ts';
import { addressRange } from '../masks/hostmask.ts';
import { type ServerBan, type ServerBanType, splitBanMask } from '../state/server-bans.ts';
import type { State } from '../state/state.ts';
import type { User } from '../state/views.ts';

/**
 * The network-wide bans that the link has carried and that still hold. A loop over them sees the bans as they were when
 * it began.
 */
export interface ServerBans extends Iterable<ServerBan> {
  readonly size: number;
  /** Returns the ban with exactly this mask, in any case. */
  get(type: ServerBanType, mask: string): ServerBan | undefined;
  /** Returns a ban that covers a user. You may give only some fields: `{ nick }` finds only nick bans and holds. */
  matching(client: Partial<Pick<User, 'nick' | 'ident' | 'host' | 'realhost' | 'ip'>>): ServerBan | undefined;
}

const ranges = new WeakMap<ServerBan, BlockList | undefined>();

function rangeOf(ban: ServerBan, host: string): BlockList | undefined {
  if (!ranges.has(ban)) {
    try {
      ranges.set(ban, addressRange(host));
    } catch {
      // An IRCd may store a range with an impossible length, which then matches as text.
      ranges.set(ban, undefined);
    }
  }
  return ranges.get(ban);
}

export class ServerBanList implements ServerBans {
  constructor(private readonly state: State) {}

  get size(): number {
    return this.state.serverBans.size;
  }

  get(type: ServerBanType, mask: string): ServerBan | undefined {
    return this.state.serverBans.get({ type, mask });
  }

  matching(client: Partial<User>): ServerBan | undefined {
    if (this.size === 0) return undefined;
    // A user whose address is not known has 0.0.0.0, which no ban is meant for.
    const ip = client.ip === '0.0.0.0' ? undefined : client.ip;
    const hosts = [client.host, client.realhost, ip].filter((host) => host !== undefined);
    const { nick, ident = '' } = client;
    const covers = (ban: ServerBan): boolean => {
      if (ban.type === 'nick' || ban.type === 'hold') return nick !== undefined && this.fits(ban.mask, nick);
      const { user, host } = splitBanMask(ban);
      const subjects = ban.type === 'host' ? hosts : ip === undefined ? [] : [ip];
      return subjects.some((subject) => this.hostFits(ban, host, subject)) && this.fits(user, ident);
    };
    for (const ban of this.state.serverBans.candidates(nick === undefined ? hosts : [nick, ...hosts]))
      if (covers(ban)) return ban;
    return undefined;
  }

  /** A loop sees the bans as they were when it began, so that it may set and lift them. */
  [Symbol.iterator](): Iterator<ServerBan> {
    return [...this.state.serverBans].values();
  }

  private fits(glob: string, text: string): boolean {
    const { fold } = this.state.profile;
    return matchGlob(fold(glob), fold(text));
  }

  private hostFits(ban: ServerBan, pattern: string, host: string): boolean {
    const range = rangeOf(ban, pattern);
    if (!range) return this.fits(pattern, host);
    const version = isIP(host);
    return version > 0 && range.check(host, version === 6 ? 'ipv6' : 'ipv4');
  }
}
