import { randomBytes } from 'node:crypto';
import type { Tags } from 'trestle-irc';

const REMEMBERED_MESSAGES = 20_000;
const REPLY_TAGS: ReadonlySet<string> = new Set(['+reply', '+draft/reply']);
const CONTEXT_TAGS: ReadonlySet<string> = new Set(['+channel-context', '+draft/channel-context']);
/** Even if every character needs three bytes, this leaves room within the 4094 that a line's tags may take. */
const MAX_TAG_CHARS = 1300;

/** A relayed message: the id that its own network gave it, and the id of its copies everywhere else. */
interface RelayedMessage {
  readonly network: string;
  readonly original: string | undefined;
  readonly copy: string;
  /** The ids of its copies on the networks that need a form of their own. */
  ownForms?: Map<string, string>;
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
      for (const [other, id] of oldest.ownForms ?? []) this.byId.delete(`${other} ${id}`);
    }
    const message = { network, original, copy: this.prefix + (this.count++).toString(36).padStart(10, '0') };
    this.ring[slot] = message;
    this.byId.set(message.copy, message);
    if (original !== undefined) this.byId.set(`${network} ${original}`, message);
    return message.copy;
  }

  /** Notes that on `network`, the copy has `id` in place of the id that `add` returned. */
  addOwnForm(copy: string, network: string, id: string): void {
    const message = this.byId.get(copy);
    if (!message) return;
    message.ownForms = (message.ownForms ?? new Map<string, string>()).set(network, id);
    this.byId.set(`${network} ${id}`, message);
  }

  /** The client tags that `to` allows. One that names a message or a channel which is not known there is left out. */
  localTags(
    tags: Tags,
    from: string,
    to: string,
    allowed: readonly string[],
    localChannel?: (name: string) => string | undefined,
  ): Record<string, string> {
    const local: Record<string, string> = {};
    let room = MAX_TAG_CHARS;
    for (const name in tags) {
      if (!allowed.includes(name)) continue;
      let value = tags[name];
      if (REPLY_TAGS.has(name)) value = this.localId(value ?? '', from, to);
      else if (CONTEXT_TAGS.has(name)) value = localChannel?.(value ?? '');
      if (value === undefined || name.length + value.length + 2 > room) continue;
      room -= name.length + value.length + 2;
      local[name] = value;
    }
    return local;
  }

  /** The id of the copies of the message that has this id on `network`. */
  copyId(id: string, network: string): string | undefined {
    return (this.byId.get(`${network} ${id}`) ?? this.byId.get(id))?.copy;
  }

  private localId(id: string, from: string, to: string): string | undefined {
    const message = this.byId.get(`${from} ${id}`) ?? this.byId.get(id);
    return message?.network === to ? message.original : (message?.ownForms?.get(to) ?? message?.copy);
  }
}
