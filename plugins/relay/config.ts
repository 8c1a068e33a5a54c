import { z } from 'trestle-irc';

const CHANNEL_EVENTS = ['JOIN', 'PART', 'KICK', 'QUIT', 'NICK', 'MODE', 'TOPIC', 'SJOIN', 'SQUIT'] as const;

/** The events that a Clientbot network is shown as text. Each has a template in `clientbot_styles`. */
const EVENT_KINDS = ['MESSAGE', 'ACTION', 'NOTICE', 'PM', 'PNOTICE', ...CHANNEL_EVENTS] as const;

export type EventKind = (typeof EVENT_KINDS)[number];

const pools = z.array(z.array(z.string())).default([]);
const audience = z.enum(['all', 'opers', 'none']).default('none');

export const configSchema = z.object({
  tag_nicks: z.boolean().default(true).describe('Whether every clone is tagged, or only one whose nick is taken.'),
  forcetag_nicks: z
    .array(z.string())
    .default(['*Serv', 'Global'])
    .describe('Globs for the nicks that are always tagged.'),
  separator: z
    .string()
    .regex(/^[!-~]{1,4}$/, 'this must be one to four ASCII characters, such as "/"')
    .default('/')
    .describe('What stands between a nick and its network. A slash becomes | where nicks cannot hold one.'),
  use_unidecode: z.boolean().default(true).describe('Whether nicks and idents are transliterated into ASCII.'),
  server_suffix: z
    .string()
    .regex(/^\.*[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*$/, 'this must be the end of a server name, such as relay.example.org')
    .default('relay')
    .describe('The end of the name of each subserver.'),
  endburst_delay: z
    .number()
    .min(0)
    .default(10)
    .describe("Seconds for which a new subserver's joins do not count towards InspIRCd's join flood limit."),
  ip_share_pools: pools.describe("Groups of networks that see the addresses and real hosts of each other's users."),
  kill_share_pools: pools.describe("Groups of networks whose opers can kill each other's users."),
  show_ips: z.boolean().default(false).describe('Puts all networks in one IP-share pool. Prefer ip_share_pools.'),
  no_ips: z.boolean().default(false).describe('Takes a network out of show_ips.'),
  hideoper: z.boolean().default(true).describe("Whether opers' clones are kept out of oper lists and counts."),
  show_netsplits: z.boolean().default(false).describe('Whether the quit after a netsplit names the two servers.'),
  enable_default_claim: z.boolean().default(true).describe('Whether a new relay is claimed by its home network.'),
  linkacl_use_whitelist: z.boolean().default(false).describe('Whether a new relay admits listed networks only.'),
  allow_free_oper_links: z.boolean().default(true).describe("Whether all opers may manage their network's relays."),
  accept_weird_senders: z
    .boolean()
    .default(true)
    .describe('Whether a bot passes on what servers, and users outside every shared channel, say in one.'),
  whois_show_accounts: audience.describe("Who sees a remote user's services account in WHOIS."),
  whois_show_server: audience.describe("Who sees a remote user's real server in WHOIS."),
  disconnect_announcement: z
    .string()
    .default('')
    .describe("What is said on the leaves when a channel's home network drops."),
  claim_bounce_limit: z
    .int()
    .default(5)
    .describe('How many times in a row one change is undone before Relay gives way. Below 0, it never does.'),
  claim_bounce_timeout: z.number().positive().default(10).describe('Seconds of peace after which a fight is over.'),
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
    .describe('The IRCv3 client tags that a network takes from the others.'),
  clientbot_styles: z
    .partialRecord(z.enum(EVENT_KINDS), z.string())
    .default({})
    .describe(
      'Templates for the events that are told as text on a network without a link. An empty one silences its event.',
    ),
  clientbot_startup_delay: z
    .number()
    .min(0)
    .default(20)
    .describe('Seconds after connecting in which such a network is told of messages only.'),
  clientbot_modesync: z
    .enum(['none', 'half', 'full'])
    .default('none')
    .describe('Which modes cross to and from such a network: none, statuses and bans, or all.'),
  allow_clientbot_pms: z
    .boolean()
    .optional()
    .describe('Whether private messages cross to and from such a network; by default only for Slack and Telegram.'),
  chat_events: z
    .array(z.enum(CHANNEL_EVENTS))
    .default([])
    .describe('The events besides messages that Slack and Telegram are told of. They need relay_clientbot.'),
  reactions_as_text: z
    .enum(['auto', 'always', 'never'])
    .default('auto')
    .describe(
      'Whether a reaction from Slack or Telegram is shown as an action; auto does so where the IRCd drops its tag.',
    ),
  hidden: z.boolean().default(false).describe("The same as hidden in a network's own block."),
});

export type RelayConfig = z.output<typeof configSchema>;
