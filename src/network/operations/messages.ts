import { resolveTarget } from '../../state/message-events.ts';
import { splitMessage } from '../../wire/fit.ts';
import { oneLine } from '../../wire/line.ts';
import { formatTags, NO_TAGS, type Tags } from '../../wire/tags.ts';
import type { Checks } from './checks.ts';
import type { Operations } from './operations.ts';

/** What IRCv3 lets a client put in its tags. */
const MAX_TAG_BYTES = 4094;

function send(
  checks: Checks,
  command: 'PRIVMSG' | 'NOTICE' | 'TAGMSG',
  sourceId: string,
  rawTarget: string,
  rawText: string,
  tags = NO_TAGS,
): void {
  const { link } = checks;
  const encode = checks.encoder('message');
  const source = checks.ownActor(sourceId);
  const { target, channel } =
    resolveTarget(link.state, checks.word('A target', rawTarget)) ?? checks.refuse(`There is no user ${rawTarget}`);
  if (channel !== undefined) checks.channel(channel);
  if (channel !== undefined && target !== channel) checks.require('statusMessages');
  const tagBytes = tags === NO_TAGS ? 0 : link.byteLength(formatTags(tags));
  if (tagBytes > MAX_TAG_BYTES) checks.refuse(`Message tags are longer than the limit of ${MAX_TAG_BYTES}`);
  // IRCds drop an empty message, and a blank line is what was meant.
  const text = oneLine(rawText) || ' ';
  link.events.message(source, command, target, text, tags);

  const user = channel === undefined ? link.users.get(target) : undefined;
  if (user?.internal) return;
  let sentTags: Tags | undefined = tagBytes > 0 && link.state.profile.capabilities.has('tags') ? tags : undefined;
  if (command === 'TAGMSG') {
    if (sentTags) encode(source, command, target, undefined, sentTags);
    return;
  }
  const shownTarget = user && user.nick.length > target.length ? user.nick : target;
  const room = checks.room(source, `${command} ${shownTarget}`);
  for (const piece of splitMessage(text, room, link.codec.byteLength)) {
    encode(source, command, target, piece, sentTags);
    // A message id or a reply belongs to the first line alone.
    sentTags = undefined;
  }
}

export function messageOperations(
  checksForLink: () => Checks,
): Pick<Operations, 'message' | 'notice' | 'tagmsg' | 'numeric'> {
  return {
    message: (source, target, text, tags) => send(checksForLink(), 'PRIVMSG', source, target, text, tags),

    notice: (source, target, text, tags) => send(checksForLink(), 'NOTICE', source, target, text, tags),

    tagmsg(source, target, tags) {
      const checks = checksForLink();
      checks.require('tagmsg');
      send(checks, 'TAGMSG', source, target, '', tags);
    },

    numeric(sid, code, targetId, params) {
      const checks = checksForLink();
      const encode = checks.encoder('numeric');
      const server = checks.ownServer(sid);
      const target = checks.user(targetId);
      if (!Number.isInteger(code) || code < 1 || code > 999) checks.refuse('A numeric is a number from 1 to 999');
      const words = params.slice(0, -1).map((word) => checks.word('A parameter of a numeric', word));
      const text = checks.text(params.at(-1) ?? '', server, `${target.nick} ${words.join(' ')}`) || ' ';
      if (!target.internal) encode(server, String(code).padStart(3, '0'), target, words, text);
    },
  };
}
