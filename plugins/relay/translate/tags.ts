import { randomBytes } from 'node:crypto';
import type { Tags } from 'trestle-irc';

const REMEMBERED_MESSAGES = 20_000;
const REPLY_TAGS: ReadonlySet<string> = new Set(['+reply', '+draft/reply']);
/** Even if every character needs three bytes, this leaves room within the 4094 that a line's tags may take. */
const MAX_TAG_CHARS = 1300;

/** A relayed message: the id that its own network gave it, and the id of its copies everywhere else. */
interface RelayedMessage {
  readonly network: string;
  readonly original: string | undefined;
  readonly copy: string;
}

/** Gives relayed messages their ids, and remembers the latest so that a reply can point at the local copy. */
export class MessageIds {
  private readonly prefix = randomBytes(6).toString('hex');
  private readonly ring: RelayedMessage[] = [];
  /** By the id of the copies, and by network and original id. */
  private readonly byId = new Map<string, RelayedMessage>();
  private count = 0;

  /** Returns the id for the copies: 22 letters and digits, since UnrealIRCd accepts a reply to no other. */
  add(network: string, original: string | undefined): string {
    const slot = this.count % REMEMBERED_MESSAGES;
    const oldest = this.ring[slot];
    if (oldest) {
      this.byId.delete(oldest.copy);
      this.byId.delete(`${oldest.network} ${oldest.original}`);
    }
    const message = { network, original, copy: this.prefix + (this.count++).toString(36).padStart(10, '0') };
    this.ring[slot] = message;
    this.byId.set(message.copy, message);
    if (original !== undefined) this.byId.set(`${network} ${original}`, message);
    return message.copy;
  }

  /** The client tags that `to` allows. A reply to a message that is not known there loses its pointer. */
  localTags(tags: Tags, from: string, to: string, allowed: readonly string[]): Record<string, string> {
    const local: Record<string, string> = {};
    let room = MAX_TAG_CHARS;
    for (const name in tags) {
      if (!allowed.includes(name)) continue;
      const value = REPLY_TAGS.has(name) ? this.localId(tags[name] ?? '', from, to) : tags[name];
      if (value === undefined || name.length + value.length + 2 > room) continue;
      room -= name.length + value.length + 2;
      local[name] = value;
    }
    return local;
  }

  private localId(id: string, from: string, to: string): string | undefined {
    const message = this.byId.get(`${from} ${id}`) ?? this.byId.get(id);
    return message?.network === to ? message.original : message?.copy;
  }
}
