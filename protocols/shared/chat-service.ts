import { type BotConnection, type BotLink, type Channel, type Person, z } from 'trestle-irc/protocol';

/** The config keys that every chat service has. */
export const chatServiceKeys = (apiUrl: string) => ({
  api_url: z
    .string()
    .regex(/^https?:\/\/[^\s/@]+(\/\S*)?$/, `this must be a web address, such as ${apiUrl}`)
    .default(apiUrl)
    .describe("The address of the service's API."),
  max_lines: z.int().min(1).default(6).describe('How many lines of one long message are passed on to IRC.'),
  idle_time: z
    .number()
    .positive()
    .default(43_200)
    .describe('How many seconds a person may be silent before they leave the IRC channel.'),
  autoconnect: z
    .number()
    .default(30)
    .describe('How many seconds Trestle waits before it tries a lost connection again. Below 1, it does not try.'),
});

/** The `rooms` key, given the schema of a room's id. */
export const roomsKey = (id: z.ZodString) =>
  z
    .record(z.string().regex(/^#[^\s,\x07]+$/, 'this must be a channel name in quotes, such as "#chat"'), id)
    .refine((rooms) => isUnique(Object.values(rooms)), 'two channels have the same id')
    .refine((rooms) => isUnique(Object.keys(rooms).map((name) => name.toLowerCase())), 'a channel is listed twice')
    .default({});

const isUnique = (values: readonly string[]) => new Set(values).size === values.length;

/** What someone said before this many seconds ahead of the connection is old news, and is not passed on. */
export const BACKLOG_SECONDS = 60;
/** These services take many lines in one post, so a long queue is soon worked off. */
export const MAX_WAITING = 500;

const EMOJI = /[\p{Extended_Pictographic}\p{Regional_Indicator}\p{Emoji_Modifier}\p{Cf}\p{Me}\p{Variation_Selector}]/gu;
/** These would make a name read as a mask, a channel or a list. */
const SEPARATORS = /[\s\p{Cc}!@*?,#:]+/gu;

/**
 * Someone as IRC sees them. The nick is the first of `names` that is more than emoji. The whole id is in the host, where
 * no IRCd cuts it short and a ban can hold it.
 */
export function personOf(
  service: string,
  id: string,
  names: readonly (string | undefined)[],
  realname?: string,
): Person {
  const word = id.replace(/^-/, 'chat').toLowerCase();
  const nicks = names.map((name = '') => name.replace(EMOJI, '').replace(SEPARATORS, ' ').trim());
  const nick = nicks.find(Boolean) ?? `user${word}`;
  return { id, nick, ident: word, host: `${word}.${service}`, realname: realname || nick };
}

/** Marks each line after the first as a quotation, so that no bot takes words that were passed on for a command. */
export const quoteFurtherLines = (text: string): string => text.replace(/\r\n|[\r\n\x85\u2028\u2029]/g, '\n> ');

/** The bot counts as an op, since it can take someone out of the channel until they next speak. */
export function declareChatService(link: BotLink, textBytes: number): void {
  link.declare({
    channelModes: [{ name: 'op', letter: 'o', kind: 'status', prefix: '@' }],
    limits: { clientLineBytes: textBytes },
  });
}

/** The channel of a room that the bot has turned out to be in. */
export function enterRoom(link: BotLink, name: string): Channel | undefined {
  if (link.self) link.events.join(link.service, { channel: name, members: [['o', link.self.uid]] });
  return link.channels.get(name);
}

/** The bot is not, or no longer, in a room. */
export function loseRoom(link: BotLink, name: string, reason: string): void {
  const channel = link.channels.get(name);
  if (channel && link.self) link.events.part(link.self, [channel], 'The bot was removed');
  link.joinRefused(name, reason);
}

/** A kick leaves the person in the service's room. Like any request, it takes effect after the call has returned. */
export const kickFromChannel =
  (link: BotLink): BotConnection['kick'] =>
  (channel, user, text) =>
    link.after(0, () => user.channels.has(channel) && link.events.kick(link.self ?? link.service, channel, user, text));

/** Error codes which show that a request never left, so that sending it again cannot post twice. */
export const NEVER_SENT: ReadonlySet<unknown> = new Set([
  'ECONNREFUSED',
  'ENOTFOUND',
  'EAI_AGAIN',
  'ENETUNREACH',
  'EHOSTUNREACH',
  'UND_ERR_CONNECT_TIMEOUT',
]);

/** Remembers the latest entries only. */
export class RecentMap<Value> extends Map<string, Value> {
  override set(key: string, value: Value): this {
    if (this.size >= 5000) this.delete(this.keys().next().value ?? '');
    return super.set(key, value);
  }
}

/** Ids that the service has replaced with others. They are stored, since the config still has the old ones. */
export class RoomIds {
  private readonly replaced: Map<string, string>;

  constructor(private readonly link: BotLink) {
    this.replaced = new Map(link.store.entries<string>('room '));
  }

  current(id: string): string {
    return this.replaced.get(`room ${id}`) ?? id;
  }

  /** `configured` is the id in the config, which may itself have been replaced before. */
  replace(configured: string, id: string): void {
    if (this.current(configured) === id) return;
    this.replaced.set(`room ${configured}`, id);
    this.link.store.set(`room ${configured}`, id);
    this.link.log.info(`The room ${configured} now has the id ${id}. That is saved, so the config may stay as it is`);
  }
}
