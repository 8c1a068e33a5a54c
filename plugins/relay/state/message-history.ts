import type { Actor } from 'trestle-irc';
import type { SharedChannel } from './channels.ts';

const REMEMBERED_MESSAGES = 5000;

/** A message in a shared channel that includes a bot connection. */
export interface PastMessage {
  /** The id of its copies on networks with a link. */
  readonly id: string;
  readonly sender: Actor;
  readonly network: string;
  readonly channel: SharedChannel;
  /** Empty once it has been deleted. */
  text: string;
  /** Its id on each bot connection, by network. A merged post holds other messages too. */
  readonly posts: Map<string, { readonly id: string; readonly wasMerged: boolean }>;
  /** Who has reacted with each emoji. The bot shows one reaction for them all. */
  reactions?: Map<string, Set<Actor>>;
}

/** The latest messages, for quoting them and for finding the bot's posts of them. */
export class MessageHistory {
  private readonly byId = new Map<string, PastMessage>();
  /** By network and the service's id. Of the messages in a merged post, the last stands for it. */
  private readonly byPost = new Map<string, PastMessage>();

  add(message: PastMessage): void {
    this.byId.set(message.id, message);
    const [oldest] = this.byId.size > REMEMBERED_MESSAGES ? this.byId.values() : [];
    if (!oldest) return;
    this.byId.delete(oldest.id);
    for (const [network, { id }] of oldest.posts)
      if (this.findPost(network, id) === oldest) this.byPost.delete(`${network} ${id}`);
  }

  /** A long message may take several posts. Replies go to the first. */
  addPost(message: PastMessage, network: string, id: string, wasMerged: boolean): void {
    if (message.posts.has(network) || !this.byId.has(message.id)) return;
    message.posts.set(network, { id, wasMerged });
    this.byPost.set(`${network} ${id}`, message);
  }

  get(id: string | undefined): PastMessage | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  findPost(network: string, id: string): PastMessage | undefined {
    return this.byPost.get(`${network} ${id}`);
  }
}
