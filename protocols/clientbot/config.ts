import { type BotLink, z } from 'trestle-irc/protocol';

export const options = z.object({
  ip: z.string().regex(/^\S+$/, 'this must be a host name or address').describe("The server's host name or address."),
  port: z.int().min(1).max(65535).describe('A port for clients.'),
  sendpass: z.string().default('').describe('The server password, if it has one.'),
  ssl_accept_invalid_certs: z
    .boolean()
    .optional()
    .describe('Skip the checks of the certificate; off unless `ssl_fingerprint` pins it.'),
  ssl_validate_hostname: z
    .boolean()
    .optional()
    .describe("Check the certificate's name; on unless invalid certificates are accepted."),
  sasl_mechanism: z.enum(['PLAIN', 'EXTERNAL']).optional().describe('Log in with a password, or with `ssl_certfile`.'),
  sasl_username: z.string().optional().describe('The account, for PLAIN.'),
  sasl_password: z.string().optional().describe('Its password.'),
  sasl_timeout: z.number().positive().default(15).describe('Seconds to wait for SASL before going on without it.'),
  sasl_required: z.boolean().default(false).describe('Close the connection if SASL fails, before anyone sees the bot.'),
  sasl_reauth: z.boolean().default(false).describe('Log in again when services come back.'),
  sts: z.boolean().default(true).describe("Obey a server's demand for TLS (Strict Transport Security)."),
  relaymsg: z
    .boolean()
    .default(true)
    .describe("Speak under each relayed user's name where the server allows RELAYMSG."),
  channel_keys: z
    .record(
      z.string(),
      z.string().regex(/^[^\s:,][^\s,]*$/, 'a key cannot hold a space or comma, or start with a colon'),
    )
    .default({})
    .describe('Channel to key. A key that the bot has seen in the channel is tried first.'),
  autoperform: z
    .array(z.string())
    .default([])
    .describe("Raw lines to send before joining channels. `$nick` is the bot's nick."),
  throttle_time: z
    .number()
    .min(0)
    .default(0.5)
    .describe('Seconds between lines, after the first few. 0 is for a bot that is exempt from flood limits.'),
  always_autorejoin: z.boolean().default(false).describe('Try refused channels at least every `pingfreq` seconds.'),
  track_oper_statuses: z.boolean().default(false).describe('Ask who is an oper, so that `$ircop` can match.'),
  fetch_ban_lists: z.boolean().default(false).describe("Ask for a channel's bans on joining."),
});

export type ClientLink = BotLink<z.output<typeof options>>;
