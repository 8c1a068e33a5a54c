import type { Channel, User } from '../../state/views.ts';
import { splitMessage } from '../../wire/fit.ts';
import { parseFormatting } from '../../wire/formatting.ts';
import { oneLine } from '../../wire/line.ts';
import type { Chat, Draft } from './chat.ts';
import type { Destination } from './destination.ts';
import { serviceIdOf } from './incoming.ts';
import { withMentions } from './mentions.ts';
import type { Outbox, QueuedCall, QueuedMessage } from './outbox.ts';
import type { MessageKind, Sender } from './posts.ts';
import type { PostingConnection } from './protocol.ts';

const ACTION_FRAME = '\x01ACTION \x01';
/** A template that leaves less than this makes its lines too long, which is better than a line for each word. */
const LEAST_BYTES = 100;
/** Chat services would start a new line at these, which could then seem to be someone else's. */
const UNICODE_LINE_BREAKS = /[\x85\u2028\u2029]/g;

/** Without a name before them, another's words would be the bot's own, and could be a command. */
const plainTemplate =
  (kind: MessageKind, { name }: Sender) =>
  (text: string) =>
    oneLine(kind === 'action' ? `* ${name} ${text}` : `<${name}> ${text}`);

/** `irc.chat`: turns what plugins ask for into items of the send queue. */
export class QueuedChat implements Chat {
  constructor(
    private readonly destinationOf: (target: string) => Destination,
    private readonly session: { byteLength(text: string): number },
    private readonly connection: PostingConnection,
    private readonly outbox: Outbox,
  ) {}

  get usesTemplates(): boolean {
    return this.connection.usesTemplates ?? false;
  }

  get rooms(): readonly string[] | undefined {
    return this.connection.rooms;
  }

  post(target: string, draft: Draft): void {
    const destination = this.destinationOf(target);
    for (const message of this.prepare(destination, draft)) this.outbox.add(destination.target, message);
  }

  react(target: string, id: () => string | undefined, emoji: string, instead?: Draft): void {
    if (!this.connection.react) return;
    const messages = instead && this.prepare(this.destinationOf(target), instead);
    this.aboutMessage(target, id, async (room, known) =>
      (await this.connection.react?.(room, known, emoji, true)) ? undefined : messages,
    );
  }

  unreact(target: string, id: () => string | undefined, emoji: string): void {
    if (this.connection.react)
      this.aboutMessage(
        target,
        id,
        async (room, known) => void (await this.connection.react?.(room, known, emoji, false)),
      );
  }

  redact(target: string, id: () => string | undefined): void {
    if (this.connection.redact)
      this.aboutMessage(target, id, async (room, known) => void (await this.connection.redact?.(room, known)));
  }

  private aboutMessage(
    target: string,
    id: () => string | undefined,
    call: (room: User | Channel, id: string) => ReturnType<QueuedCall>,
  ): void {
    this.outbox.add(this.destinationOf(target).target, async (room) => {
      const known = serviceIdOf(id());
      return known === undefined ? undefined : call(room, known);
    });
  }

  private prepare({ status, maxBytes }: Destination, draft: Draft): QueuedMessage[] {
    const { kind = 'message', sender, replyTo, findMention, onSent, onRefused } = draft;
    const template = draft.template ?? (sender && this.usesTemplates ? plainTemplate(kind, sender) : undefined);
    const byteLength = (text: string) => this.session.byteLength(text);
    const frame = template?.('') ?? (kind === 'action' ? ACTION_FRAME : '');
    const room = Math.max(maxBytes - byteLength(frame), LEAST_BYTES);
    // Only IRC knows CTCP.
    if (!this.usesTemplates && draft.text.startsWith('\x01')) return [];
    return splitMessage(oneLine(draft.text) || ' ', room, byteLength).map((text, index) => {
      // Bytes that were not valid on IRC cannot go into JSON as they are.
      const plain = parseFormatting(Buffer.from(text).toString().replace(UNICODE_LINE_BREAKS, ' '));
      const spans = findMention ? withMentions(plain, findMention) : plain;
      return {
        message: { kind, sender, text, spans, line: template?.(text) },
        status,
        replyTo: replyTo && (() => serviceIdOf(replyTo())),
        onSent,
        onRefused: index === 0 ? onRefused : undefined,
      };
    });
  }
}
