import { type BotLink, z } from 'trestle-irc/protocol';
import { chatServiceKeys, roomsKey } from '../shared/chat-service.ts';

export const options = z.object({
  bot_token: z
    .string()
    .regex(/^(?!xapp-)[!-~]+$/, 'this must be the Bot User OAuth Token alone, which starts with xoxb-')
    .describe('The Bot User OAuth Token, which starts with xoxb-.'),
  app_token: z
    .string()
    .regex(/^(?!xox)[!-~]+$/, 'this must be the app-level token alone, which starts with xapp-')
    .describe('An app-level token with the scope connections:write, which starts with xapp-.'),
  rooms: roomsKey(
    z
      .string()
      .regex(/^[CG][A-Z0-9]+$/, 'this must be the id at the foot of the channel\'s "About" tab, such as C0123456789'),
  ).describe('For each IRC channel name, the id of the Slack channel that it stands for.'),
  ...chatServiceKeys('https://slack.com/api/'),
});

export type SlackLink = BotLink<z.output<typeof options>>;

/** The bot token's scopes, as the app manifest asks for them. */
export const SCOPES = [
  'channels:history',
  'channels:read',
  'chat:write',
  'chat:write.customize',
  'groups:history',
  'groups:read',
  'im:history',
  'reactions:read',
  'reactions:write',
  'users:read',
];
