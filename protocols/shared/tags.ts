import type { Encoders, Link, Tags } from 'trestle-irc/protocol';

type Replies = Pick<Encoders, 'message' | 'numeric'>;

/** Whether a raw line may have this tag. It spares parsing the tags of every line. */
export const mayHaveTag = (text: string, name: string): boolean =>
  text.startsWith('@') && text.lastIndexOf(`${name}=`, text.indexOf(' ')) > 0;

/** Wraps a `message` encoder for an IRCd that knows some client tags under one of their two names only. */
export function withTagNames(encode: Encoders['message'], names: ReadonlyMap<string, string>): Encoders['message'] {
  const renamed = (tags: Tags) =>
    Object.fromEntries(Object.entries(tags).map(([name, value]) => [names.get(name) ?? name, value]));
  return (source, command, target, text, tags) =>
    encode(
      source,
      command,
      target,
      text,
      tags && Object.keys(tags).some((name) => names.has(name)) ? renamed(tags) : tags,
    );
}

/** Encoders that add to each message and numeric the tags that `tagsFor` gives for its target, if any. */
export function withReplyTags(link: Link, inner: Replies, tagsFor: (target: string) => Tags | undefined): Replies {
  return {
    message(source, command, target, text, tags) {
      const added = tagsFor(target);
      inner.message(source, command, target, text, added ? { ...tags, ...added } : tags);
    },
    numeric(server, code, target, params, text) {
      const added = tagsFor(target.uid);
      if (added) link.send(server.sid, code, [target.uid, ...params], text, added);
      else inner.numeric(server, code, target, params, text);
    },
  };
}
