import { type BotLink, z } from 'trestle-irc/protocol';

export const options = z.object({
  ip: z.string().regex(/^\S+$/, 'this must be a host name or address').describe("The server's host name or address."),
  port: z.int().min(1).max(65535).describe('The port on which the server accepts ordinary clients.'),
  sendpass: z.string().default('').describe('The server password, if it has one.'),
  ssl_accept_invalid_certs: z
    .boolean()
    .optional()
    .describe(
      'Whether the bot accepts a certificate that it cannot verify. The default is false, unless ssl_fingerprint is set.',
    ),
  ssl_validate_hostname: z
    .boolean()
    .optional()
    .describe(
      'Whether the certificate must be issued for the name in ip. The default is true, unless invalid certificates are accepted.',
    ),
  sasl_mechanism: z
    .enum(['PLAIN', 'EXTERNAL'])
    .optional()
    .describe('How the bot logs in to services: PLAIN sends a password, and EXTERNAL uses ssl_certfile.'),
  sasl_username: z.string().optional().describe("The bot's services account, for PLAIN."),
  sasl_password: z.string().optional().describe('The password of that account.'),
  sasl_timeout: z
    .number()
    .positive()
    .default(15)
    .describe('How many seconds the bot waits for SASL before it counts the login as failed.'),
  sasl_required: z
    .boolean()
    .default(false)
    .describe('Whether the bot disconnects if SASL fails, before anyone has seen it.'),
  sasl_reauth: z.boolean().default(false).describe('Whether the bot logs in again when services come back.'),
  sts: z
    .boolean()
    .default(true)
    .describe('Whether the bot moves to TLS when the server demands it by Strict Transport Security.'),
  relaymsg: z
    .boolean()
    .default(true)
    .describe("Whether relayed messages appear under their writers' names, if the server allows RELAYMSG."),
  channel_keys: z
    .record(
      z.string(),
      z.string().regex(/^[^\s:,][^\s,]*$/, 'a key cannot hold a space or comma, or start with a colon'),
    )
    .default({})
    .describe('For each channel, the key that the bot joins with. The bot first tries a key that it has seen there.'),
  autoperform: z
    .array(z.string())
    .default([])
    .describe('Raw IRC lines that the bot sends before it joins its channels. $nick stands for its nick.'),
  throttle_time: z
    .number()
    .min(0)
    .default(0.5)
    .describe(
      'How many seconds the bot waits between lines, after the first few. Use 0 if it is exempt from flood limits.',
    ),
  always_autorejoin: z
    .boolean()
    .default(false)
    .describe('Whether the bot tries a channel that refused it at least every pingfreq seconds.'),
  track_oper_statuses: z
    .boolean()
    .default(false)
    .describe('Whether the bot asks the server who is an oper, so that the mask $ircop can match.'),
  fetch_ban_lists: z.boolean().default(false).describe("Whether the bot asks for a channel's bans when it joins."),
});

export type ClientLink = BotLink<z.output<typeof options>>;
