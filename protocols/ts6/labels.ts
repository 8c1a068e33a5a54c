import { type Link, parseLine } from 'trestle-irc/protocol';
import { mayHaveTag } from '../shared/tags.ts';

const RESPONSE = 'solanum.chat/response';

/**
 * When a client labels a command that another server must answer, Solanum holds the client's batch open until that
 * server sends ACK. The command arrives with a tag, which every reply and the ACK must repeat.
 */
export class Labels {
  private current: { readonly uid: string; readonly tags: Record<string, string> } | undefined;

  constructor(private readonly link: Link) {}

  noteLine(text: string): void {
    const value = mayHaveTag(text, RESPONSE) && parseLine(text).tags[RESPONSE];
    if (!value) return;
    const { link } = this;
    const [uid = '', , serverMask = ''] = value.split(',');
    const asker = link.users.get(uid);
    if (!asker || asker.internal) return;
    const asked = [...link.servers.values()].filter(
      ({ internal, name }) => internal && link.matchText(serverMask, name),
    );
    if (asked.length === 0) return;
    const tags = { [RESPONSE]: value };
    this.current = { uid, tags };
    link.afterHooks(() => {
      this.current = undefined;
      for (const { sid } of asked)
        if (link.servers.has(sid)) link.send(sid, 'ENCAP', [asker.server.name, 'ACK'], undefined, tags);
    });
  }

  tagsFor(target: string): Record<string, string> | undefined {
    return target === this.current?.uid ? this.current.tags : undefined;
  }
}
