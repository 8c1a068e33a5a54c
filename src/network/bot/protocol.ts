import { z } from 'zod';
import type { ServerConfig } from '../../config/schema.ts';
import type { Logger } from '../../log/logger.ts';
import type { Events } from '../../state/events.ts';
import type { ModeChange } from '../../state/modes.ts';
import type { Declaration } from '../../state/profile.ts';
import type { Channel, Server, User } from '../../state/views.ts';
import type { Store } from '../../store/store.ts';
import type { Line } from '../../wire/line.ts';
import type { Endpoint } from '../../wire/transport.ts';
import type { NetworkView } from '../irc.ts';
import type { IncomingMessage, OutgoingMessage, Pace, Post } from './posts.ts';
import type { WantedChannel } from './wanted-channels.ts';

/** Someone as the service shows them. What is left out stays as it was last seen. */
export interface Person {
  /** The service's own lasting id for them. Without one, people are told apart by nick. */
  readonly id?: string;
  readonly nick: string;
  readonly ident?: string;
  readonly host?: string;
  readonly realname?: string;
}

/** Who the config wants the bot to be. */
export interface BotIdentity {
  readonly nick: string;
  readonly altnicks: readonly string[];
  readonly ident: string;
  readonly realname: string;
}

/** What a bot can see happen. Someone who leaves the last channel shared with the bot is forgotten. */
export type BotEvents = Pick<
  Events,
  | 'nick'
  | 'quit'
  | 'away'
  | 'update'
  | 'userModes'
  | 'servicesLogin'
  | 'join'
  | 'part'
  | 'kick'
  | 'channelModes'
  | 'topic'
  | 'invite'
  | 'message'
>;

/**
 * Reports the messages of a service that is not IRC, with their ids, styles and replies. `room` is a channel, or the
 * bot for a private message. A sender who is not in the channel joins it, and parts again when idle.
 */
export interface ChatEvents {
  /** Reports a message. Plugins get its text line by line, up to `maxLines`. An id that was seen before is ignored. */
  said(sender: User, room: Channel | User, message: IncomingMessage): void;
  /**
   * Reports an edit. The lines that differ are shown again, marked as an edit. An edit of a message that `said` never
   * got is ignored.
   */
  edited(sender: User, room: Channel | User, message: IncomingMessage): void;
  /** Reports that a message was deleted. */
  deleted(room: Channel | User, id: string): void;
  /** Reports a reaction. `added` is false when the reaction is taken back. */
  reacted(sender: User, room: Channel | User, id: string, emoji: string, added: boolean): void;
}

/** One connection to a chat service, as its protocol module sees it. */
export interface BotLink<Options = unknown> extends NetworkView {
  /** The network's block of the config, with the module's own keys. */
  readonly config: ServerConfig & Options;
  readonly log: Logger;
  /** Who the config wants the bot to be. It follows a rehash. */
  readonly identity: BotIdentity;
  /** The service itself, as the source of what no person did. */
  readonly service: Server;
  /** The bot, once it is `online`. */
  readonly self: User | undefined;
  /** Report what happens on the service through these. */
  readonly events: BotEvents;
  /** Report messages through these if they have ids, several lines or formatting of their own. */
  readonly messages: ChatEvents;
  /** The module's stored data for this network, which outlasts the connection. */
  readonly store: Store;
  /** The channels that the bot should be in, and whether it is. */
  readonly wantedChannels: readonly WantedChannel[];
  /** Returns the milliseconds since the Unix epoch. */
  now(): number;
  /** Runs `task` unless the connection has closed by then. Returns a function that cancels it. */
  after(seconds: number, task: () => void): () => void;
  /** Tells Trestle the service's modes, limits and capabilities. */
  declare(declaration: Declaration): void;
  /** Reports that the bot is signed in and can be asked to join channels. Returns the bot's user. */
  online(self: Person): User;
  /** Closes the connection. `reason` goes to the log: say what happened and what to change. */
  fail(reason: string): void;
  /**
   * Closes the connection as `fail` does, but `autoconnect` does not try again. Use it for what only the operator can
   * mend, such as a wrong token.
   */
  giveUp(reason: string): void;

  /**
   * Wrap the handling of each incoming event in this. It delivers the hooks afterwards. If `handle` throws, Trestle
   * logs the error and goes on.
   */
  receive(handle: () => void): void;
  /**
   * Returns the user for a person, after adding the user or bringing them up to date.
   *
   * A person without an `id` is known only by a nick, which someone else may have taken. So the user loses their
   * account, login and oper status if they share no channel with the bot, or if their ident or host has changed without
   * an `events.update`.
   */
  see(person: Person): User;
  /** Returns the `id` that `see` was given for this user. */
  idOf(user: User): string | undefined;
  /** Returns the user whom `see` was given with this `id`, unless Trestle has forgotten them since. */
  findById(id: string): User | undefined;
  /** The service would not let the bot in. Staff see `reason`, and Trestle asks again, waiting longer each time. */
  joinRefused(channel: string, reason: string): void;
  /** Hands plugins a line that the module does not read, as the hook `UNHANDLED`. */
  unhandled(line: Line): void;
  /** Asks again now for the channels that the bot should be in and is not. */
  retryJoins(): void;
  /**
   * For a service that speaks lines over TCP: connects by `ip`, `port`, `encoding` and the `ssl` keys, and returns the
   * function that sends a line. Both callbacks run inside `receive`. `changes` replace those keys. A second call
   * drops the first socket.
   */
  openLines(onOpen: () => void, onLine: (line: string) => void, changes?: Partial<Endpoint>): (line: string) => void;
}

/**
 * What the bot can ask of the service. Leave out what it cannot do. Apart from messages these are requests: the state
 * changes when the module reports the result through `events`.
 */
export interface BotConnection {
  /**
   * Sends a message. `text` is one line that fits `limits.clientLineBytes`. `status` is a symbol such as `@`, or empty.
   */
  message(target: User | Channel, text: string, options: { notice: boolean; status: string }): void;
  /** Asks to join a channel. */
  join?(channel: string): void;
  /** Asks to leave a channel. */
  part?(channel: Channel, text: string): void;
  /** Asks to kick a user. */
  kick?(channel: Channel, target: User, text: string): void;
  /** Asks to change modes. The argument of a status is a UID. */
  mode?(target: Channel | User, changes: readonly ModeChange[]): void;
  /** Asks to set a topic. */
  topic?(channel: Channel, text: string): void;
  /** Asks for another nick. */
  nick?(nick: string): void;
  /** Invites a user to a channel. */
  invite?(target: User, channel: Channel): void;
  /** Marks the bot as away, or as back if `text` is empty. */
  away?(text: string): void;
  /** Sends a line as it is. */
  raw?(line: string): void;
  /** Called once, however the connection ends. `quitMessage` is given when Trestle leaves of its own accord. */
  close?(quitMessage: string | undefined): void | Promise<void>;
}

/**
 * A connection that gets each message with its sender, styles and reply, through Trestle's send queue. A rejected call
 * is logged and given up, unless its error is a `TryAgainError`.
 */
export interface PostingConnection extends Omit<BotConnection, 'message'> {
  /** How fast the service takes posts. */
  readonly pace: Pace;
  /**
   * Sends a post, and resolves to the service's id for it, if there is one. Trestle makes no other call for the same
   * room until then.
   */
  post(post: Post): Promise<string | undefined>;
  /**
   * Tells whether `next` can go in the same post as `messages`. `waiting` is the number of messages that are queued for
   * the room.
   */
  canMerge?(messages: Post['messages'], next: OutgoingMessage, waiting: number): boolean;
  /** Adds or removes the bot's reaction. Resolves to false if the service lacks that emoji. */
  react?(target: User | Channel, id: string, emoji: string, add: boolean): Promise<boolean>;
  /** Deletes a post of the bot's. */
  redact?(target: User | Channel, id: string): Promise<void>;
  /** True if the service cannot show a sender apart from the text, so that relayed messages need a finished `line`. */
  readonly usesTemplates?: boolean;
  /** The only channels that there are. The bot asks for all of them when it is online, and never parts. */
  readonly rooms?: readonly string[];
  /** How many lines of one incoming message are passed on. The default is 6. */
  readonly maxLines?: number;
  /** How long someone who joined by speaking stays in a channel after their last word. The default is 12 hours. */
  readonly idleSeconds?: number;
}

/** A protocol module for a bot connection, as `defineBotProtocol` returns it. */
export interface BotProtocolDefinition<Schema extends z.ZodObject = z.ZodObject> {
  readonly kind: 'bot';
  /** The name that a network's `protocol` key gives. */
  readonly name: string;
  /** Keys that the module adds to a network's config block, or requires there, such as `ip` and `port`. */
  readonly config?: Schema;
  /** Called for each connection. It starts to connect, and returns without waiting. */
  create(link: BotLink<z.output<Schema>>): BotConnection | PostingConnection;
}

/** Defaults for the keys that only a server link needs. */
const LINK_KEY_DEFAULTS = {
  ip: z.string().default(''),
  port: z.int().default(0),
  hostname: z.string().default('trestle.invalid'),
  sid: z.string().default('0'),
  sendpass: z.string().default(''),
  recvpass: z.string().default(''),
  ssl_validate_hostname: z.boolean().optional(),
};

/**
 * Defines a protocol module that speaks as one user, on IRC or elsewhere. Make the result the file's default export.
 */
export function defineBotProtocol<Schema extends z.ZodObject>(
  definition: Omit<BotProtocolDefinition<Schema>, 'kind'>,
): BotProtocolDefinition {
  const config = z.object({ ...LINK_KEY_DEFAULTS, ...definition.config?.shape });
  return {
    kind: 'bot',
    name: definition.name,
    config,
    create: (link) => definition.create(link as BotLink<z.output<Schema>>),
  };
}
