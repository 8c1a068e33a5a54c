import { defineBotProtocol, type PostingConnection } from 'trestle-irc/protocol';
import { declareChatService, kickFromChannel, MAX_WAITING, RecentMap } from '../shared/chat-service.ts';
import { TelegramApi } from './api.ts';
import { options } from './config.ts';
import { Poller } from './poller.ts';
import { Poster } from './poster.ts';
import { type Me, type Room, Rooms } from './rooms.ts';
import { Updates } from './updates.ts';

/** With its sender's name, and whatever is added to keep it from being a command, a message still fits one post. */
const TEXT_BYTES = 2000;

export default defineBotProtocol({
  name: 'telegram',
  config: options,
  create(link): PostingConnection {
    const api = new TelegramApi(link);
    const rooms = new Rooms(link, api);
    const roomOfMessage = new RecentMap<Room>();
    const poster = new Poster(link, api, rooms, roomOfMessage);
    let me: Me | undefined;
    declareChatService(link, TEXT_BYTES);

    function start(signedIn: Me): void {
      me = signedIn;
      link.online({ id: String(me.id), nick: me.username, ident: 'bot', host: `${me.id}.telegram` });
      const updates = new Updates(link, rooms, me, roomOfMessage);
      void new Poller(link, api, me.id, (update) => updates.handle(update)).poll();
    }

    api
      .call((raw, signal) => raw.getMe(signal))
      .then(
        (signedIn) => link.receive(() => start(signedIn)),
        (error: Error) => link.fail(error.message),
      );

    return {
      rooms: rooms.all.map(({ name }) => name),
      maxLines: link.config.max_lines,
      idleSeconds: link.config.idle_time,
      pace: { room: (target) => poster.ratesFor(target), overall: { count: 25, seconds: 1 }, maxWaiting: MAX_WAITING },
      post: (post) => poster.post(post),
      canMerge: (messages, next) => poster.canMerge(messages, next),
      react: (target, id, emoji, add) => poster.react(target, id, emoji, add),
      redact: (target, id) => poster.redact(target, id),
      kick: kickFromChannel(link),
      join(name) {
        const room = rooms.named(name);
        if (room && me) void rooms.check(room, me);
      },
      close: () => api.close(),
    };
  },
});
