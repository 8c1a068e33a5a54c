import { defineBotProtocol, type PostingConnection } from 'trestle-irc/protocol';
import { declareChatService, kickFromChannel, MAX_WAITING, personOf } from '../shared/chat-service.ts';
import { lacksScopes, SlackApi } from './api.ts';
import { options, SCOPES } from './config.ts';
import { EmojiNames } from './emoji.ts';
import { Events, type Me } from './events.ts';
import { People } from './people.ts';
import { Poster } from './poster.ts';
import { Rooms } from './rooms.ts';
import { Socket } from './socket.ts';

const TEXT_BYTES = 3000;

export default defineBotProtocol({
  name: 'slack',
  config: options,
  create(link): PostingConnection {
    const api = new SlackApi(link, 'bot_token');
    const rooms = new Rooms(link, api);
    const emoji = new EmojiNames();
    const poster = new Poster(link, api, rooms, emoji);
    const me: Me = {};
    let missingScopes: readonly string[] = [];
    const checkRoom = (name: string) => void rooms.check(name, missingScopes.length > 0);
    const events = new Events(link, rooms, new People(link, api), emoji, me, checkRoom);
    // Each event waits for the one before it, and the first for the sign-in.
    const socket = new Socket(link, (event) => {
      last = last.then(() => events.handle(event)).catch((err) => link.log.error({ err }, 'Could not read an event'));
    });
    declareChatService(link, TEXT_BYTES);

    async function signIn(): Promise<void> {
      const { user, user_id = '', bot_id, response_metadata } = await api.call((web) => web.auth.test());
      Object.assign(me, { user: user_id, bot: bot_id });
      if (!bot_id)
        return link.giveUp("bot_token is a person's token: use the Bot User OAuth Token, which starts with xoxb-");
      missingScopes = SCOPES.filter((scope) => response_metadata?.scopes?.includes(scope) === false);
      poster.mayUseNames = !missingScopes.includes('chat:write.customize');
      if (missingScopes.length > 0)
        link.log.warn(`Some things will not work, as ${lacksScopes(missingScopes.join(', '))}`);
      await emoji.load();
      await socket.open();
      link.receive(() => link.online(personOf('slack', user_id, [user])));
    }
    let last = signIn().catch((error: Error) => link.fail(error.message));

    return {
      rooms: rooms.names,
      maxLines: link.config.max_lines,
      idleSeconds: link.config.idle_time,
      pace: { room: () => [{ count: 1, seconds: 1 }], maxWaiting: MAX_WAITING },
      post: (post) => poster.post(post),
      canMerge: (messages, next, waiting) => poster.canMerge(messages, next, waiting),
      react: (_target, id, name, add) => poster.react(id, name, add),
      redact: (_target, id) => poster.redact(id),
      kick: kickFromChannel(link),
      join: checkRoom,
      close() {
        api.close();
        return socket.close();
      },
    };
  },
});
