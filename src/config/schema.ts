import { isIP } from 'node:net';
import { z } from 'zod';
import { messageOf } from '../errors.ts';
import { LOG_LEVELS, type LogLevel } from '../log/logger.ts';
import { Masks, UnknownMaskType } from '../masks/masks.ts';
import { whyUnusable } from '../passwords/passwords.ts';
import { foldAscii } from '../state/casemap.ts';
import { isServerName } from '../state/server-name.ts';
import { findCodec } from '../wire/codec.ts';
import { isWord } from '../wire/line.ts';

const word = z.string().refine(isWord, 'this must be one word that does not start with a colon');
const text = z
  .string()
  .regex(/^[^\r\n\0]*\n?$/, 'this must be one line')
  .transform((line) => line.trimEnd());
const list = <Item extends z.ZodType>(item: Item) => z.array(item).default([]);
const flag = (byDefault: boolean) => z.boolean().default(byDefault);
const channel = z.string().regex(/^[#&+!][^\s,]*$/, 'this must be one channel name in quotes, such as "#services"');
const logLevel = z.enum(Object.keys(LOG_LEVELS) as LogLevel[]);
const port = (least: number) => z.int().min(least, 'a port is from 1 to 65535').max(65535, 'a port is from 1 to 65535');
const ownAddress = z.string().refine(isIP, 'this must be an IP address of this machine, such as 127.0.0.1');
const banStyle = z
  .string()
  .regex(/^[^\s!@:][^\s!@]*![^\s!@]+@[^\s!@]+$/, 'this must be a mask such as "*!$ident@$host"');
const fingerprint = z
  .string()
  .regex(/^([0-9A-Fa-f]{2}:?){16,64}$/, 'a fingerprint is 32 to 128 hex digits, with or without colons');

/** A mask in a config. A `$type` that is unknown may yet come from a plugin. */
export const maskSchema = z.string().superRefine((mask, context) => {
  try {
    new Masks(() => undefined).parse(mask);
  } catch (error) {
    if (!(error instanceof UnknownMaskType)) context.addIssue(messageOf(error));
  }
});

/** A service bot's keys, in the block of its name or as `<name>_<key>` in a network's. */
export const serviceSchema = z.object({
  nick: word.optional().describe("The bot's nick. Each bot has a default of its own."),
  altnicks: list(word).describe('Nicks to try while the nick is taken.'),
  ident: word.optional().describe("The bot's ident; by default the service's name."),
  host: word.optional().describe("The bot's host; by default the hostname of Trestle's server."),
  realname: text.optional().describe("The bot's real name."),
  channels: list(channel).describe('Channels that the bot stays in.'),
  joinmodes: z
    .string()
    .regex(/^\+?[A-Za-z]*$/, 'this must be status letters, such as o')
    .default('')
    .describe('Status letters that the bot gives itself when it joins, such as o.'),
  prefix: z.string().optional().describe('What starts a command in a channel, with the fantasy plugin.'),
  respond_to_nick: z.boolean().optional().describe('Whether "Nick: command" in a channel is a command too.'),
  show_unknown_commands: z.boolean().optional().describe('Whether an unknown command gets an error.'),
  spawn_service: z.boolean().optional().describe('Whether the service has a bot of its own; overrides spawn_services.'),
});

export const mainSchema = z.object({
  serverdesc: text.default('Trestle IRC services').describe("The description of Trestle's server."),
  ban_style: banStyle
    .default('*!*@$host')
    .describe('The mask with which plugins ban a user. $nick, $ident and $host are filled in.'),
  spawn_services: flag(true).describe('Whether services get bots of their own. If not, the main bot speaks for all.'),
  protect_services: flag(false).describe('Whether bots get the service protection mode, where the IRCd has one.'),
  join_empty_channels: flag(false).describe('Whether bots join, and stay in, channels that have no users.'),
  prefer_private_replies: flag(false).describe('Whether commands given in a channel are answered in private.'),
  whois_use_hideoper: flag(true).describe('Whether WHOIS replies respect the mode that hides oper status.'),
  whois_show_extensions_to_bots: flag(false).describe("Whether users marked as bots get plugins' WHOIS lines."),
  whois_show_startup_time: flag(true).describe("Whether a bot's WHOIS shows since when it has been online."),
  raw_enabled: flag(false).describe('Whether the raw plugin may send lines on server links.'),
  keep_links: flag(false).describe(
    'Whether a second process holds the links, so that trestle restart causes no netsplit.',
  ),
  data_dir: z.string().default('').describe('The folder of the database; by default the working directory.'),
  pid_dir: z.string().default('').describe('The folder of the PID file; by default the working directory.'),
  backups_kept: z
    .int()
    .min(0, 'this must be 0 or more')
    .default(7)
    .describe('How many daily backups of the database are kept; 0 makes none.'),
  plugin_dirs: list(z.string()).describe('Folders searched for plugins, before the built-in ones.'),
  protocol_dirs: list(z.string()).describe('Folders searched for protocol modules, before the built-in ones.'),
});

const password = z.string().min(1, 'a password cannot be empty');

export const accountSchema = z
  .object({
    password: password.optional().describe('The password for identify, or its hash.'),
    encrypted: flag(false).describe('Whether password is a hash, as from trestle mkpasswd.'),
    certfps: list(fingerprint.transform((hex) => hex.replaceAll(':', '').toLowerCase())).describe(
      'A user whose TLS client certificate has one of these fingerprints is logged in.',
    ),
    services_accounts: z
      .record(z.string(), z.array(word))
      .default({})
      .describe('Network to services (NickServ) accounts. A user who is logged in to one there is logged in here.'),
    tokens: list(z.string()).describe('Bearer tokens for JSON-RPC over HTTP, or their hashes from trestle mktoken.'),
    networks: list(z.string()).describe('If given, the account works only on these networks.'),
    hosts: list(maskSchema).describe('If given, the account works only for users who match one of these masks.'),
    require_oper: flag(false).describe('Whether the account works only for opers.'),
  })
  .superRefine(({ password, encrypted, certfps, services_accounts, tokens }, context) => {
    const fault = (message: string) => context.addIssue({ code: 'custom', path: ['password'], message });
    if (password === undefined) {
      if (certfps.length + tokens.length + Object.keys(services_accounts).length === 0)
        fault('nobody can log in to this account; give it a password, certfps, services_accounts or tokens');
    } else if (encrypted) {
      const reason = whyUnusable(password);
      if (reason) fault(`${reason}; make a new hash with "trestle mkpasswd"`);
    }
  });

export const loginSchema = z
  .object({
    accounts: z.record(word, accountSchema).default({}).describe('Accounts by name, which ignores case.'),
    user: z.string().optional().describe('The one account that has every permission. Prefer accounts.'),
    password: z.string().optional().describe('The plain password of user.'),
  })
  .superRefine(({ accounts, user, password }, context) => {
    if (!user !== !password) context.addIssue('user and password go together; set both or neither');
    const taken = new Map(user ? [[foldAscii(user), 'login.user']] : []);
    for (const name of Object.keys(accounts)) {
      const other = taken.get(foldAscii(name));
      const message = `${other} has the same name, since case is ignored; rename or remove one of them`;
      if (other) context.addIssue({ code: 'custom', path: ['accounts', name], message });
      taken.set(foldAscii(name), `the account ${name}`);
    }
  });

const logTarget = z.object({
  loglevel: logLevel.optional().describe("The least severe entries that go there; by default the console's level."),
});

const logFile = logTarget.extend({
  audit: flag(false).describe('Whether the file takes the audit trail alone: commands and logins, whatever the level.'),
});

const loggingSchema = z.object({
  console: logLevel.default('INFO').describe('The least severe entries that reach the console.'),
  channels: z
    .record(z.string(), z.record(channel, logTarget))
    .default({})
    .describe('Network to channels in which the main bot says log entries, DEBUG excepted.'),
  files: z
    .record(z.string().regex(/^[^/\\\0]+$/, "a log's name cannot hold a slash; set its folder with log_dir"), logFile)
    .default({})
    .describe('Log files by name. Each is <instance>-<name>.log in log_dir.'),
  log_dir: z.string().default('log').describe('The folder of the log files.'),
  filerotation: z
    .object({
      max_bytes: z
        .int()
        .min(0, 'this must be 0 or more')
        .default(20 * 2 ** 20)
        .describe('The size at which a log file is rotated; 0 for never.'),
      backup_count: z
        .int()
        .min(0, 'this must be 0 or more')
        .max(1000, 'this must be at most 1000')
        .default(5)
        .describe('How many rotated files are kept; 0 turns rotation off.'),
    })
    .prefault({})
    .describe('When log files are rotated.'),
});

const httpSchema = z.object({
  port: port(0).optional().describe('The port of the status page, /healthz and /metrics; 0 picks a free one.'),
  bindhost: ownAddress.default('127.0.0.1').describe('The address to listen on.'),
  rpc: flag(false).describe('Whether /rpc serves JSON-RPC, to those who hold a token of an account.'),
});

export const settingsSchema = z.object({
  login: loginSchema.prefault({}).describe('Who can log in.'),
  permissions: z
    .record(maskSchema, z.array(word))
    .default({})
    .describe('Mask or account name to the permissions that it grants, as globs.'),
  permissions_merge_defaults: flag(true).describe('Whether the grants that plugins make by default apply too.'),
  plugins: list(z.string()).describe('The plugins to load, in order.'),
  logging: loggingSchema.prefault({}).describe('Where the log goes.'),
  http: httpSchema.prefault({}).describe('The HTTP listener, which is off unless it has a port.'),
});

export const serverSchema = z.object({
  protocol: z.string().describe('The protocol module for this IRCd.'),
  ip: z
    .string()
    .transform((host) => host.replace(/^\[(.*)\]$/, '$1'))
    .refine(
      (host) => isIP(host) || /^[^\s:/]+$/.test(host),
      'this must be an IP address or a host name alone; the port goes in port',
    )
    .describe("The uplink's address or host name."),
  port: port(1).describe("The uplink's port."),
  ipv6: z.boolean().optional().describe('True resolves ip to IPv6 only, false to IPv4 only.'),
  bindhost: ownAddress.optional().describe('The local address to connect from.'),
  hostname: z
    .string()
    .refine(isServerName, 'this must be a server name with a dot in it, such as services.example.org')
    .describe("The name of Trestle's server, as in the IRCd's link block."),
  sid: z
    .string()
    .regex(/^[0-9][0-9A-Z]{2}$/, 'a SID is a digit and then two digits or capital letters, such as "0TR"')
    .describe("The ID of Trestle's server, which no other server of the network may have."),
  sidrange: z
    .string()
    .regex(/^[0-9#][0-9A-Z#]{2}$/, 'this is a SID with # for the places that may vary, in quotes, such as "8##"')
    .optional()
    .describe("The IDs for servers that plugins spawn, such as Relay's. Each # may vary."),
  sendpass: word.describe('The link password that Trestle sends.'),
  recvpass: word.describe('The link password that the uplink must send.'),
  netname: text.optional().describe("The network's full name, for people."),
  serverdesc: text.optional().describe("Overrides the main block's serverdesc."),
  ban_style: banStyle.optional().describe("Overrides the main block's ban_style."),
  encoding: z
    .string()
    .refine(findCodec, 'this encoding is unknown or cannot carry IRC; try utf-8, latin1 or cp1251')
    .default('utf-8')
    .describe("The network's text encoding."),
  autoconnect: z.number().default(0).describe('Seconds before the first retry of a lost link. Below 1 is off.'),
  autoconnect_multiplier: z
    .number()
    .min(1, 'this must be at least 1')
    .default(2)
    .describe('Each failed try multiplies the wait by this.'),
  autoconnect_max: z.number().positive('this must be above 0').default(1800).describe('The longest wait, in seconds.'),
  pingfreq: z
    .number()
    .positive('this must be above 0')
    .default(90)
    .describe('Seconds between pings, and how long an answer may take.'),
  maxnicklen: z
    .int()
    .min(9, 'this must be at least 9')
    .optional()
    .describe('The longest nick that Trestle uses, if the IRCd announces no lower limit.'),
  channels: list(channel).describe('Channels that all bots stay in.'),
  join_empty_channels: z.boolean().optional().describe("Overrides the main block's join_empty_channels."),
  ulines: list(z.string()).describe("The names of the network's other services servers."),
  hidden: z.boolean().optional().describe('Whether the network is named only to its own users and to staff.'),
  record_link: z
    .string()
    .optional()
    .describe('A folder in which each link is recorded, with passwords, keys and message text masked.'),
  ssl: flag(false).describe('Whether to connect with TLS.'),
  ssl_certfile: z.string().optional().describe('The PEM file of the certificate that Trestle presents.'),
  ssl_keyfile: z.string().optional().describe('The PEM file of its key; by default ssl_certfile.'),
  ssl_cafile: z.string().optional().describe("The PEM file of the authority that signed the uplink's certificate."),
  ssl_fingerprint: fingerprint.optional().describe("The fingerprint that the uplink's certificate must have."),
  ssl_fingerprint_type: z
    .enum(['md5', 'sha1', 'sha256', 'sha384', 'sha512'])
    .default('sha256')
    .describe('The hash of ssl_fingerprint.'),
  ssl_validate_hostname: flag(false).describe("Whether the uplink's certificate must be valid, and be for ip."),
  ssl_accept_invalid_certs: z
    .boolean()
    .optional()
    .describe('Whether an untrusted certificate will do; by default yes, unless ssl_cafile is set.'),
});

export type ServiceConfig = z.output<typeof serviceSchema>;
/** An account is `closed` while a key that should restrict it is mistyped. */
export type Account = z.output<typeof accountSchema> & { readonly closed?: boolean };
export type Settings = z.output<typeof settingsSchema> & { readonly main: z.output<typeof mainSchema> };
export type ServerConfig = Readonly<z.output<typeof serverSchema> & { serverdesc: string; ban_style: string }>;
