import { z } from 'trestle-irc';

const CHANNEL_EVENTS = ['JOIN', 'PART', 'KICK', 'QUIT', 'NICK', 'MODE', 'TOPIC', 'SJOIN', 'SQUIT'] as const;

/** The events that a Clientbot network is shown as text. Each has a template in `clientbot_styles`. */
const EVENT_KINDS = ['MESSAGE', 'ACTION', 'NOTICE', 'PM', 'PNOTICE', ...CHANNEL_EVENTS] as const;

export type EventKind = (typeof EVENT_KINDS)[number];

const pools = z.array(z.array(z.string())).default([]);
const audience = z.enum(['all', 'opers', 'none']).default('none');

export const configSchema = z.object({
  tag_nicks: z
    .boolean()
    .default(true)
    .describe(
      "Whether every clone's nick ends in its network's name, as in alice/alpha. If not, Relay adds this tag only when it must.",
    ),
  forcetag_nicks: z
    .array(z.string())
    .default(['*Serv', 'Global'])
    .describe(
      "The nicks that get a tag even if tag_nicks is false. They may hold * and ?. A network's list adds to the general one.",
    ),
  separator: z
    .string()
    .regex(/^[!-~]{1,4}$/, 'this must be one to four ASCII characters, such as "/"')
    .default('/')
    .describe('The text between a nick and its tag. A slash becomes | on an IRCd that allows none in nicks.'),
  use_unidecode: z
    .boolean()
    .default(true)
    .describe('Whether Relay turns non-ASCII letters in nicks and idents into ASCII ones, such as é into e.'),
  server_suffix: z
    .string()
    .regex(/^\.*[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*$/, 'this must be the end of a server name, such as relay.example.org')
    .default('relay')
    .describe("The end of the names of Relay's servers. By default, the clones from alpha are on alpha.relay."),
  endburst_delay: z
    .number()
    .min(0)
    .default(10)
    .describe("For how many seconds InspIRCd's join flood limit ignores the clones on a new server of Relay's."),
  ip_share_pools: pools.describe("Groups of networks that see the addresses and real hosts of each other's users."),
  kill_share_pools: pools.describe("Groups of networks whose opers can kill each other's users."),
  show_ips: z
    .boolean()
    .default(false)
    .describe(
      "Whether all networks see the addresses and real hosts of each other's users. Use ip_share_pools instead.",
    ),
  no_ips: z
    .boolean()
    .default(false)
    .describe("Whether a network is left out of show_ips. Set it in that network's block, as relay_no_ips."),
  hideoper: z.boolean().default(true).describe("Whether opers' clones are kept out of oper lists and counts."),
  show_netsplits: z.boolean().default(false).describe('Whether the quit after a netsplit names the two servers.'),
  enable_default_claim: z
    .boolean()
    .default(true)
    .describe(
      'Whether a new shared channel starts with a claim, so that opers and services of other networks cannot override its ops.',
    ),
  linkacl_use_whitelist: z
    .boolean()
    .default(false)
    .describe('Whether a new shared channel accepts links only from the networks that linkacl allows.'),
  allow_free_oper_links: z
    .boolean()
    .default(true)
    .describe(
      "Whether all opers may create, link and manage their network's shared channels without a grant in the config.",
    ),
  accept_weird_senders: z
    .boolean()
    .default(true)
    .describe(
      'Whether Relay passes on a channel message whose sender has no clone, such as a server or a user outside all shared channels.',
    ),
  whois_show_accounts: audience.describe("Who sees a remote user's services account in WHOIS."),
  whois_show_server: audience.describe("Who sees a remote user's real server in WHOIS."),
  disconnect_announcement: z
    .string()
    .default('')
    .describe(
      "The text that the bot says in a shared channel when the link to the channel's home network is lost. It may hold $homenetwork, $homechannel, $network and $channel.",
    ),
  claim_bounce_limit: z
    .int()
    .default(5)
    .describe(
      'How many times in a row Relay undoes the same forbidden change before it gives up. Below 0, it never gives up.',
    ),
  claim_bounce_timeout: z
    .number()
    .positive()
    .default(10)
    .describe('How many seconds must pass without that change before the count starts again.'),
  client_tags: z
    .array(z.string().regex(/^\+[A-Za-z0-9][A-Za-z0-9./_-]*$/, 'a client tag starts with +, as in "+typing"'))
    .default([
      '+typing',
      '+draft/typing',
      '+reply',
      '+draft/reply',
      '+draft/react',
      '+draft/unreact',
      '+channel-context',
      '+draft/channel-context',
    ])
    .describe('The IRCv3 client tags that Relay passes on to a network.'),
  clientbot_styles: z
    .partialRecord(z.enum(EVENT_KINDS), z.string())
    .default({})
    .describe(
      'For each event, the template of the line that the bot says on a Clientbot network. An empty template hides the event.',
    ),
  clientbot_startup_delay: z
    .number()
    .min(0)
    .default(20)
    .describe(
      'For how many seconds after connecting a Clientbot network gets only messages, and no joins or other events.',
    ),
  clientbot_modesync: z
    .enum(['none', 'half', 'full'])
    .default('none')
    .describe('Which modes cross to and from a Clientbot network. With half, only statuses, bans and exceptions do.'),
  allow_clientbot_pms: z
    .boolean()
    .optional()
    .describe(
      'Whether private messages cross to and from a bot connection. The default is true for Slack and Telegram, and false for Clientbot.',
    ),
  chat_events: z
    .array(z.enum(CHANNEL_EVENTS))
    .default([])
    .describe(
      'The events besides messages, such as JOIN, that the bot reports on Slack and Telegram. This needs relay_clientbot.',
    ),
  reactions_as_text: z
    .enum(['auto', 'always', 'never'])
    .default('auto')
    .describe(
      'Whether a reaction from Slack or Telegram appears on IRC as an action. With auto, it does if the IRCd cannot carry reactions.',
    ),
  hidden: z
    .boolean()
    .default(false)
    .describe("Whether a network is hidden. In a network's block, relay_hidden means the same as hidden."),
});

export type RelayConfig = z.output<typeof configSchema>;
