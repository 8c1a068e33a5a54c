import { resolveTarget } from '../../state/message-events.ts';
import { type Actor, type Channel, nameOf, type User } from '../../state/views.ts';
import { oneLine } from '../../wire/line.ts';
import { formatTags, NO_TAGS, type Tags } from '../../wire/tags.ts';
import type { Checks } from './checks.ts';
import type { Operations } from './operations.ts';

/** What IRCv3 lets a client put in its tags. */
const MAX_TAG_BYTES = 4094;

/** The bot that speaks for one of our servers in a channel. A member is preferred, as `+n` keeps others silent. */
function speakerIn(checks: Checks, channel: Channel): User {
  const bots = [...checks.link.me.users].filter(({ service }) => service);
  const bot = bots.find(({ uid }) => channel.members.has(uid)) ?? bots[0];
  return bot ?? checks.refuse('Only a client can write to a channel');
}

/** Puts a server's name before its text, or inside a CTCP. */
const inNameOf = (name: string, text: string) => text.replace(/^(\x01\S+ )?/, (start) => `${start}[${name}] `);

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
  const record = channel === undefined ? undefined : checks.channel(channel);
  const needsClient = source.kind === 'server' && link.state.profile.capabilities.has('channelTextNeedsClient');
  const sender: Actor = record && needsClient ? speakerIn(checks, record) : source;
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
    if (sentTags) encode(sender, command, target, undefined, sentTags);
    return;
  }
  const shownTarget = user && user.nick.length > target.length ? user.nick : target;
  const sentText = sender === source ? text : inNameOf(nameOf(source), text);
  for (const piece of checks.pieces(sentText, sender, `${command} ${shownTarget}`)) {
    encode(sender, command, target, piece, sentTags);
    // A message id or a reply belongs to the first line alone.
    sentTags = undefined;
  }
}

export function messageOperations(
  checksForLink: () => Checks,
): Pick<Operations, 'message' | 'notice' | 'tagmsg' | 'messageId' | 'numeric'> {
  return {
    message: (source, target, text, tags) => send(checksForLink(), 'PRIVMSG', source, target, text, tags),

    notice: (source, target, text, tags) => send(checksForLink(), 'NOTICE', source, target, text, tags),

    tagmsg(source, target, tags) {
      const checks = checksForLink();
      checks.require('tagmsg');
      send(checks, 'TAGMSG', source, target, '', tags);
    },

    messageId(source, target) {
      const checks = checksForLink();
      const makeId = checks.encoder('messageId');
      const { channel } = resolveTarget(checks.link.state, target) ?? checks.refuse(`There is no user ${target}`);
      return makeId(checks.ownActor(source), channel ? checks.channel(channel) : undefined);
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
