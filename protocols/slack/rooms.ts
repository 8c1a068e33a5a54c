import { enterRoom, loseRoom, RecentMap, RoomIds } from '../shared/chat-service.ts';
import { Refusal, type SlackApi } from './api.ts';
import type { SlackLink } from './config.ts';

/** A message's `ts` is unique only in its channel. It stays text, since as a number it would lose digits. */
export const messageId = (channel: string, ts: string): string => `${channel}:${ts}`;

/** Which Slack channel each channel stands for, and whether the bot is in it. */
export class Rooms {
  readonly names: readonly string[];
  /** The `ts` of the thread that each recent message is in. A reply must name the thread's first message. */
  readonly threads = new RecentMap<string>();
  private readonly configured: readonly (readonly [name: string, id: string])[];
  private readonly ids: RoomIds;

  constructor(
    private readonly link: SlackLink,
    private readonly api: SlackApi,
  ) {
    this.configured = Object.entries(link.config.rooms);
    this.names = this.configured.map(([name]) => name);
    this.ids = new RoomIds(link);
  }

  idOf(name: string): string | undefined {
    const [, id] = this.configured.find(([known]) => this.link.toLower(known) === this.link.toLower(name)) ?? [];
    return id && this.ids.current(id);
  }

  nameOf(id: string): string | undefined {
    return this.configured.find(([, known]) => this.ids.current(known) === id)?.[0];
  }

  /** A private channel gets a new id when it is shared with another workspace. */
  onNewId(before: string, id: string): void {
    for (const [, known] of this.configured) if (this.ids.current(known) === before) this.ids.replace(known, id);
  }

  /** Finds out whether someone has invited the bot, which hears only the channels that it is in. */
  async check(name: string, scopesWereNamed: boolean): Promise<void> {
    const { link } = this;
    const id = this.idOf(name) ?? '';
    const invite = `type /invite @${link.self?.nick} in the channel`;
    let refusal: string | undefined;
    try {
      const { channel } = await this.api.call((web) => web.conversations.info({ channel: id }));
      if (channel?.is_archived) refusal = `${id} is archived`;
      else if (channel?.is_member === false) refusal = `the bot is not a member of ${id}: ${invite}`;
    } catch (error) {
      // A fault of Slack's says nothing about the channel, and the first post will show the truth.
      if (error instanceof Refusal && error.code === 'channel_not_found')
        refusal = `Slack shows the bot no channel ${id}: check the id under rooms, and if it is private, ${invite}`;
      else if (error instanceof Refusal && error.code === 'missing_scope' && !scopesWereNamed) refusal = error.message;
    }
    link.receive(() => (refusal ? loseRoom(link, name, refusal) : enterRoom(link, name)));
  }
}
