import { type Link, parseLine, type User } from 'trestle-irc/protocol';
import { mayHaveTag } from '../shared/tags.ts';

interface Question {
  readonly asker: User;
  readonly label: string;
  /** The ID of the batch that holds the replies, from the first reply on. */
  batch?: string;
}

/** UnrealIRCd passes a client's label on with a command for another server, which must put its replies in a batch. */
export class Labels {
  private current: Question | undefined;
  private batches = 0;

  constructor(private readonly link: Link) {}

  noteLine(text: string): void {
    if (!mayHaveTag(text, 'label')) return;
    const { source, tags } = parseLine(text);
    const asker = this.link.findUser(source);
    if (!asker || asker.internal || !tags.label) return;
    const question: Question = { asker, label: tags.label };
    this.current = question;
    this.link.afterHooks(() => {
      this.current = undefined;
      if (question.batch) this.link.send(this.link.me.sid, 'BATCH', [asker.uid, `-${question.batch}`]);
    });
  }

  /** The tags for a reply to `target`. The first call opens the batch. */
  tagsFor(target: string): Record<string, string> | undefined {
    const { current: question, link } = this;
    if (target !== question?.asker.uid) return undefined;
    if (!question.batch) {
      question.batch = `${link.me.sid}x${++this.batches}`;
      const { batch, label } = question;
      link.send(link.me.sid, 'BATCH', [target, `+${batch}`, 'labeled-response'], undefined, { label });
    }
    return { batch: question.batch };
  }
}
