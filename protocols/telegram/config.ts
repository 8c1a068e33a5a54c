import { type BotLink, z } from 'trestle-irc/protocol';
import { chatServiceKeys, roomsKey } from '../shared/chat-service.ts';

export const options = z.object({
  token: z
    .string()
    .regex(/^[\w:-]+$/, 'this must be the token from @BotFather alone, which is a number, a colon and some letters')
    .describe("The bot's token, from @BotFather."),
  rooms: roomsKey(
    z
      .string()
      .regex(/^-?\d+(\/\d+)?$/, "this must be a chat's id, such as -1001234567890, or -1001234567890/7 for a topic"),
  ).describe(
    "For each IRC channel name, the id of the group that it stands for. For a forum topic, add a slash and the topic's id.",
  ),
  ...chatServiceKeys('https://api.telegram.org'),
});

export type TelegramLink = BotLink<z.output<typeof options>>;
