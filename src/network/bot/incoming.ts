import type { Emit } from '../../hooks/catalogue.ts';
import type { Changes } from '../../state/changes.ts';
import type { Channel, User } from '../../state/views.ts';
import { oneLine } from '../../wire/line.ts';
import type { Tags } from '../../wire/tags.ts';
import { fitLines, linesOf } from './message-lines.ts';
import type { IncomingMessage } from './posts.ts';
import type { ChatEvents } from './protocol.ts';
import type { Speakers } from './speakers.ts';

const REMEMBERED_MESSAGES = 2000;
const DEFAULT_MAX_LINES = 6;
const QUOTE_LENGTH = 200;

/** Each further line of a message, and each edit, has an id of its own: the message's, with a number after it. */
const lineId = (id: string, number: number) => (number === 0 ? id : `${id}~${number}`);

export const serviceIdOf = (id: string | undefined): string | undefined => id?.replace(/~\d+$/, '');

interface Remembered {
  sender: User;
  lines: readonly string[];
  /** How many lines have been passed on for it, edits included. */
  shown: number;
}

interface Dependencies {
  readonly changes: Changes;
  readonly posting: { readonly maxLines?: number } | undefined;
  now(): number;
}

const targetOf = (room: Channel | User) => ('nick' in room ? room.uid : room.name);

/** Turns a service's messages into the hooks that IRC's cause, so that commands, filters and Relay need no others. */
export class IncomingMessages implements ChatEvents {
  private readonly recent = new Map<string, Remembered>();

  constructor(
    private readonly session: Dependencies,
    private readonly speakers: Speakers,
    private readonly emit: Emit,
  ) {}

  said(sender: User, room: Channel | User, message: IncomingMessage): void {
    if (this.recent.has(message.id)) return;
    const remembered = { sender, lines: linesOf(message), shown: 0 };
    this.recent.set(message.id, remembered);
    if (this.recent.size > REMEMBERED_MESSAGES) this.recent.delete(this.recent.keys().next().value ?? '');
    const { id, nick, text } = message.replyTo ?? {};
    const tags: Record<string, string> = id === undefined ? {} : { '+draft/reply': id };
    if (nick) tags['trestle/reply-nick'] = oneLine(nick);
    if (text) tags['trestle/reply-text'] = oneLine(text).slice(0, QUOTE_LENGTH);
    this.show(remembered, room, message, remembered.lines, tags);
  }

  edited(sender: User, room: Channel | User, message: IncomingMessage): void {
    const remembered = this.recent.get(message.id);
    const lines = linesOf(message);
    // Services also report link previews and reactions as edits.
    if (!remembered || lines.join('\n') === remembered.lines.join('\n')) return;
    const changed = lines.filter((line) => !remembered.lines.includes(line));
    Object.assign(remembered, { sender, lines });
    // The mark comes first, so that no bot runs a corrected command a second time.
    const marked = (changed.length > 0 ? changed : lines).map((line) => `(edit) ${line}`);
    this.show(remembered, room, message, marked, { 'trestle/edit': message.id });
  }

  deleted(room: Channel | User, id: string): void {
    const remembered = this.recent.get(id);
    if (!remembered) return;
    const [channel, ts] = ['nick' in room ? undefined : room.name, Math.floor(this.session.now() / 1000)];
    for (let number = 0; number < remembered.shown; number++)
      this.emit(remembered.sender.uid, 'REDACT', { target: targetOf(room), channel, msgid: lineId(id, number), ts });
    // The entry stays, so that a repeat of the message is still known as one.
    remembered.lines = [];
    remembered.shown = 0;
  }

  reacted(sender: User, room: Channel | User, id: string, emoji: string, added: boolean): void {
    this.speakers.heard(sender, room);
    const tags = { '+draft/reply': id, [added ? '+draft/react' : '+draft/unreact']: emoji };
    this.session.changes.message(sender, 'TAGMSG', targetOf(room), '', tags);
  }

  private show(
    remembered: Remembered,
    room: Channel | User,
    { id, kind }: IncomingMessage,
    lines: readonly string[],
    firstTags: Tags,
  ): void {
    const { changes, posting } = this.session;
    const { sender } = remembered;
    if (lines.length > 0) this.speakers.heard(sender, room);
    for (const [index, line] of fitLines(lines, posting?.maxLines ?? DEFAULT_MAX_LINES).entries()) {
      const tags = { ...(index === 0 && firstTags), msgid: lineId(id, remembered.shown++) };
      const text = kind === 'action' ? `\x01ACTION ${line}\x01` : line;
      changes.message(sender, kind === 'notice' ? 'NOTICE' : 'PRIVMSG', targetOf(room), text, tags);
    }
  }
}
