import type { Fold } from './casemap.ts';

/**
 * The kind of a server ban.
 * - `host`: keeps `user@host` off the network, as a G-line or K-line does.
 * - `address`: refuses an IP address or range as it connects, as a Z-line or D-line does.
 * - `nick`: reserves the nicks that match a glob, as a Q-line or RESV does.
 * - `hold`: keeps one nick free for its owner.
 */
export type ServerBanType = 'host' | 'address' | 'nick' | 'hold';

/** A ban that holds on the whole network. */
export interface ServerBan {
  readonly type: ServerBanType;
  readonly mask: string;
  readonly reason: string;
  /** Who set it, in the IRCd's words. */
  readonly setter: string;
  /** When it was set, in Unix seconds. */
  readonly setAt: number;
  /** When it ends, in Unix seconds, or 0 for never. */
  readonly expires: number;
}

/** The two fields that tell one server ban from another. */
export type ServerBanKey = Pick<ServerBan, 'type' | 'mask'>;

/** The two halves of `user@host`. A mask of another type is all `host`, with the user `*`. */
export function splitBanMask({ type, mask }: ServerBanKey): { user: string; host: string } {
  const at = type === 'host' ? mask.indexOf('@') : -1;
  return { user: at < 0 ? '*' : mask.slice(0, at), host: mask.slice(at + 1) };
}

/** Globs, ranges and IPv6 addresses can match text that differs from their own. */
const PATTERN = /[*?/:]/;
const PATTERNS = '*';

/** A network's server bans. Most name one address or nick, and are found by it without a scan. */
export class ServerBanTable implements Iterable<ServerBan> {
  private readonly byKey = new Map<string, ServerBan>();
  private readonly bySubject = new Map<string, Set<ServerBan>>();

  constructor(private readonly fold: Fold) {}

  get size(): number {
    return this.byKey.size;
  }

  get(key: ServerBanKey): ServerBan | undefined {
    return this.byKey.get(this.keyOf(key));
  }

  set(ban: ServerBan): void {
    this.delete(ban);
    this.byKey.set(this.keyOf(ban), ban);
    const subject = this.subjectOf(ban);
    this.bySubject.set(subject, (this.bySubject.get(subject) ?? new Set<ServerBan>()).add(ban));
  }

  delete(key: ServerBanKey): ServerBan | undefined {
    const ban = this.get(key);
    if (!ban) return undefined;
    this.byKey.delete(this.keyOf(ban));
    const subject = this.subjectOf(ban);
    const group = this.bySubject.get(subject);
    if (group?.delete(ban) && group.size === 0) this.bySubject.delete(subject);
    return ban;
  }

  /** The bans that could match one of these nicks, hosts and addresses. */
  *candidates(subjects: readonly string[]): Iterable<ServerBan> {
    for (const subject of new Set([...subjects.map(this.fold), PATTERNS])) yield* this.bySubject.get(subject) ?? [];
  }

  [Symbol.iterator](): Iterator<ServerBan> {
    return this.byKey.values();
  }

  private keyOf({ type, mask }: ServerBanKey): string {
    return `${type} ${this.fold(mask)}`;
  }

  private subjectOf(ban: ServerBan): string {
    const { host } = splitBanMask(ban);
    return PATTERN.test(host) ? PATTERNS : this.fold(host);
  }
}
