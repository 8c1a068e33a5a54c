import { enterRoom, loseRoom, RoomIds } from '../shared/chat-service.ts';
import { Refusal, type TelegramApi } from './api.ts';
import type { TelegramLink } from './config.ts';

export interface Room {
  readonly name: string;
  /** The chat's id as the config has it. */
  readonly configured: string;
  readonly topic: number | undefined;
}

export interface Me {
  readonly id: number;
  readonly username: string;
  readonly can_read_all_group_messages?: boolean;
}

const MAX_HINTS = 50;

/** Which group or forum topic each channel stands for, and whether the bot can take part there. */
export class Rooms {
  readonly all: readonly Room[];
  private readonly ids: RoomIds;
  /** What has been logged, so that each thing is said once. */
  private readonly said = new Set<string>();

  constructor(
    private readonly link: TelegramLink,
    private readonly api: TelegramApi,
  ) {
    this.ids = new RoomIds(link);
    this.all = Object.entries(link.config.rooms).map(([name, id]) => {
      const [configured = '', topic] = id.split('/');
      return { name, configured, topic: topic === undefined ? undefined : Number(topic) };
    });
  }

  named(name: string): Room | undefined {
    return this.all.find((room) => this.link.toLower(room.name) === this.link.toLower(name));
  }

  inChat(chat: number): Room[] {
    return this.all.filter((room) => this.chatOf(room) === chat);
  }

  chatOf({ configured }: Room): number {
    return Number(this.ids.current(configured));
  }

  migrate(from: number, to: number): void {
    for (const { configured } of this.inChat(from)) this.ids.replace(configured, String(to));
  }

  /** Makes a call about a room's chat, and makes it again if the group turns out to have a new id. */
  async call<Result>(room: Room, request: (chat: number) => Promise<Result>): Promise<Result> {
    const chat = this.chatOf(room);
    try {
      return await request(chat);
    } catch (error) {
      if (!(error instanceof Refusal && error.migratedTo)) throw error;
      this.migrate(chat, error.migratedTo);
      return request(error.migratedTo);
    }
  }

  /** A bot cannot join a group by itself, so this finds out whether someone has added it. */
  async check(room: Room, me: Me): Promise<void> {
    const { link } = this;
    const add = `add @${me.username} to the group`;
    let refusal: string | undefined;
    try {
      const { status } = await this.call(room, (chat_id) =>
        this.api.call((api, signal) => api.getChatMember({ chat_id, user_id: me.id }, signal)),
      );
      if (status === 'left' || status === 'kicked') refusal = `the bot is not a member: ${add}`;
      else if (status !== 'administrator' && this.chatOf(room) < 0) this.explainDeafness(room, me);
    } catch (error) {
      // A fault of Telegram's says nothing about the room, and the first post will show the truth.
      if (error instanceof Refusal)
        refusal = `Telegram says "${error.message}" of ${this.chatOf(room)}: check the id under rooms, and ${add}`;
    }
    link.receive(() => (refusal ? loseRoom(link, room.name, refusal) : enterRoom(link, room.name)));
  }

  /** Telegram shows a group's id nowhere, so the log does. */
  hint(chat: { id: number; title?: string }, topic: number | undefined): void {
    const id = topic === undefined ? chat.id : `${chat.id}/${topic}`;
    if (this.said.size < MAX_HINTS)
      this.sayOnce('info', `The bot is in "${chat.title}". To use it, add a line such as "#chat": ${id} to rooms`);
  }

  private explainDeafness({ name }: Room, me: Me): void {
    if (me.can_read_all_group_messages === false)
      this.sayOnce(
        'warn',
        `Privacy mode hides most of what is said in ${name} from the bot: make it an admin there, or send /setprivacy to @BotFather, choose Disable, and add the bot to the group again`,
      );
    else this.sayOnce('info', `Telegram shows reactions in ${name} only to a bot that is an admin there`);
  }

  private sayOnce(level: 'info' | 'warn', text: string): void {
    if (!this.said.has(text)) this.link.log[level](text);
    this.said.add(text);
  }
}
