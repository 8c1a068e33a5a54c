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

/**
 * A zod schema for a config value that is a mask, as in docs/masks.md. It accepts an unknown `$type`, which a plugin
 * may yet add.
 */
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
  altnicks: list(word).describe('Other nicks that the bot tries while its own is taken.'),
  ident: word.optional().describe("The bot's ident. The default is the name of its service, such as automode."),
  host: word.optional().describe("The bot's host. The default is the name of Trestle's server."),
  realname: text.optional().describe("The bot's real name."),
  channels: list(channel).describe('The channels that the bot joins and stays in.'),
  joinmodes: z
    .string()
    .regex(/^\+?[A-Za-z]*$/, 'this must be status letters, such as o')
    .default('')
    .describe('The status modes that the bot gives itself when it joins a channel, such as o for op.'),
  prefix: z
    .string()
    .optional()
    .describe('The text that marks a line in a channel as a command, such as "!". It needs the fantasy plugin.'),
  respond_to_nick: z
    .boolean()
    .optional()
    .describe('Whether a line such as "Trestle: help" in a channel is a command. It needs the fantasy plugin.'),
  show_unknown_commands: z.boolean().optional().describe('Whether the bot answers an unknown command with an error.'),
  spawn_service: z
    .boolean()
    .optional()
    .describe('Whether this service has a bot of its own. It overrides spawn_services.'),
});

export const mainSchema = z.object({
  serverdesc: text
    .default('Trestle IRC services')
    .describe("The description of Trestle's server, which WHOIS and LINKS show."),
  ban_style: banStyle
    .default('*!*@$host')
    .describe("The form of the channel bans that plugins set. Trestle fills in the user's $nick, $ident and $host."),
  spawn_services: flag(true).describe(
    'Whether each service, such as Automode, has a bot of its own. If not, the main bot takes their commands.',
  ),
  protect_services: flag(false).describe(
    'Whether bots get the user mode that protects services from kicks and kills, if the IRCd has one.',
  ),
  join_empty_channels: flag(false).describe('Whether bots join, and stay in, channels that have no users.'),
  prefer_private_replies: flag(false).describe('Whether commands given in a channel are answered in private.'),
  whois_use_hideoper: flag(true).describe(
    "Whether Trestle's WHOIS replies conceal from ordinary users that a hidden oper is an oper.",
  ),
  whois_show_extensions_to_bots: flag(false).describe(
    'Whether a user with the bot mode also gets the lines that plugins add to a WHOIS reply.',
  ),
  whois_show_startup_time: flag(true).describe('Whether a WHOIS of a bot shows when the bot came online.'),
  raw_enabled: flag(false).describe('Whether the raw plugin may send lines to the IRCd.'),
  keep_links: flag(false).describe(
    'Whether a second process keeps the links open, so that "trestle restart" causes no netsplit.',
  ),
  data_dir: z
    .string()
    .default('')
    .describe('The folder that holds the database. The default is the working directory.'),
  pid_dir: z.string().default('').describe('The folder that holds the PID file. The default is the working directory.'),
  backups_kept: z
    .int()
    .min(0, 'this must be 0 or more')
    .default(7)
    .describe('How many daily backups of the database Trestle keeps. With 0, it makes none.'),
  plugin_dirs: list(z.string()).describe(
    'The folders that hold your own plugins. Trestle looks there before it looks at the built-in ones.',
  ),
  protocol_dirs: list(z.string()).describe(
    'The folders that hold your own protocol modules. Trestle looks there before it looks at the built-in ones.',
  ),
});

const password = z.string().min(1, 'a password cannot be empty');

export const accountSchema = z
  .object({
    password: password
      .optional()
      .describe('The password that the user gives to the identify command, or a hash of it.'),
    encrypted: flag(false).describe('Whether the password is a hash, such as "trestle mkpasswd" prints.'),
    certfps: list(fingerprint.transform((hex) => hex.replaceAll(':', '').toLowerCase())).describe(
      'Fingerprints of TLS client certificates. A user who connects with one of them is logged in.',
    ),
    services_accounts: z
      .record(z.string(), z.array(word))
      .default({})
      .describe('For each network, the services (NickServ) accounts whose users are logged in to this account.'),
    tokens: list(z.string()).describe(
      'The tokens with which a script uses this account over JSON-RPC, or their hashes from "trestle mktoken".',
    ),
    networks: list(z.string()).describe('The networks on which the account works. Without this key, it works on all.'),
    hosts: list(maskSchema).describe(
      'Masks, one of which the user must match. Without this key, the account works from any host.',
    ),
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
    accounts: z
      .record(word, accountSchema)
      .default({})
      .describe('The login accounts, each under its name. The case of a name does not matter.'),
    user: z
      .string()
      .optional()
      .describe(
        'The name of an account that has every permission. It is for old PyLink configs: use accounts instead.',
      ),
    password: z.string().optional().describe('The password of login.user, in plain text.'),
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
  loglevel: logLevel.optional().describe("The lowest level that is logged there. The default is the console's level."),
});

const logFile = logTarget.extend({
  audit: flag(false).describe(
    'Whether the file gets only the audit trail: privileged commands and logins, at any level.',
  ),
});

const loggingSchema = z.object({
  console: logLevel.default('INFO').describe('The lowest level that is logged to the console.'),
  channels: z
    .record(z.string(), z.record(channel, logTarget))
    .default({})
    .describe('For each network, the channels in which the main bot repeats the log. They get no DEBUG entries.'),
  files: z
    .record(z.string().regex(/^[^/\\\0]+$/, "a log's name cannot hold a slash; set its folder with log_dir"), logFile)
    .default({})
    .describe('The log files, each under a name. Trestle writes it to <instance>-<name>.log in log_dir.'),
  log_dir: z.string().default('log').describe('The folder of the log files.'),
  filerotation: z
    .object({
      max_bytes: z
        .int()
        .min(0, 'this must be 0 or more')
        .default(20 * 2 ** 20)
        .describe('The size in bytes at which Trestle starts a new log file. With 0, it never does.'),
      backup_count: z
        .int()
        .min(0, 'this must be 0 or more')
        .max(1000, 'this must be at most 1000')
        .default(5)
        .describe('How many old log files Trestle keeps. With 0, it never starts a new one.'),
    })
    .prefault({})
    .describe('When log files are rotated.'),
});

const httpSchema = z.object({
  port: port(0)
    .optional()
    .describe('The port of the status page, /healthz and /metrics. With 0, Trestle picks a free one.'),
  bindhost: ownAddress.default('127.0.0.1').describe('The address to listen on.'),
  rpc: flag(false).describe('Whether /rpc answers JSON-RPC requests. Each request needs the token of an account.'),
});

export const settingsSchema = z.object({
  login: loginSchema.prefault({}).describe('Who can log in.'),
  permissions: z
    .record(maskSchema, z.array(word))
    .default({})
    .describe('For each mask or account name, the permissions that it gets. A permission may hold * and ?.'),
  permissions_merge_defaults: flag(true).describe('Whether the permissions that plugins grant by default apply too.'),
  plugins: list(z.string()).describe('The plugins to load, in order.'),
  logging: loggingSchema.prefault({}).describe('Where the log goes.'),
  http: httpSchema.prefault({}).describe('The HTTP listener, which is off unless it has a port.'),
});

export const serverSchema = z.object({
  protocol: z
    .string()
    .describe('The protocol module that speaks to this network, such as inspircd, unreal, ts6 or clientbot.'),
  ip: z
    .string()
    .transform((host) => host.replace(/^\[(.*)\]$/, '$1'))
    .refine(
      (host) => isIP(host) || /^[^\s:/]+$/.test(host),
      'this must be an IP address or a host name alone; the port goes in port',
    )
    .describe('The address or host name of the uplink, which is the IRCd that Trestle connects to.'),
  port: port(1).describe('The port on which the uplink accepts servers.'),
  ipv6: z
    .boolean()
    .optional()
    .describe(
      'Whether a host name in ip is looked up as IPv6 only (true) or IPv4 only (false). Without this key, either will do.',
    ),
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
    .describe(
      'The server IDs that plugins such as Relay may give to their servers, such as "8##". Each # stands for a digit or a letter.',
    ),
  sendpass: word.describe('The link password that Trestle sends.'),
  recvpass: word.describe('The link password that the uplink must send.'),
  netname: text.optional().describe("The network's full name, as Trestle shows it to users."),
  serverdesc: text
    .optional()
    .describe("The description of Trestle's server on this network. It overrides trestle.serverdesc."),
  ban_style: banStyle
    .optional()
    .describe('The form of the bans that plugins set on this network. It overrides trestle.ban_style.'),
  encoding: z
    .string()
    .refine(findCodec, 'this encoding is unknown or cannot carry IRC; try utf-8, latin1 or cp1251')
    .default('utf-8')
    .describe("The network's text encoding."),
  autoconnect: z
    .number()
    .default(0)
    .describe('How many seconds Trestle waits before it tries a lost link again. Below 1, it does not try.'),
  autoconnect_multiplier: z
    .number()
    .min(1, 'this must be at least 1')
    .default(2)
    .describe('The number by which that wait is multiplied after each failed try.'),
  autoconnect_max: z
    .number()
    .positive('this must be above 0')
    .default(1800)
    .describe('The longest wait between two tries, in seconds.'),
  pingfreq: z
    .number()
    .positive('this must be above 0')
    .default(90)
    .describe('How many seconds pass between pings. Trestle drops the link if an answer takes longer than this.'),
  maxnicklen: z
    .int()
    .min(9, 'this must be at least 9')
    .optional()
    .describe('The longest nick that Trestle uses, if the IRCd announces no lower limit.'),
  channels: list(channel).describe('The channels that all bots join and stay in on this network.'),
  join_empty_channels: z
    .boolean()
    .optional()
    .describe('Whether bots stay in empty channels on this network. It overrides trestle.join_empty_channels.'),
  ulines: list(z.string()).describe(
    "The names of the network's other services servers, such as Anope's. Plugins treat their clients as services.",
  ),
  hidden: z
    .boolean()
    .optional()
    .describe('Whether Trestle conceals the network from everyone but its own users and staff.'),
  record_link: z
    .string()
    .optional()
    .describe('A folder in which Trestle records the lines of each link. Passwords, keys and message text are masked.'),
  ssl: flag(false).describe('Whether to connect with TLS.'),
  ssl_certfile: z.string().optional().describe('The PEM file of the certificate that Trestle presents.'),
  ssl_keyfile: z
    .string()
    .optional()
    .describe("The PEM file of that certificate's private key. The default is ssl_certfile."),
  ssl_cafile: z.string().optional().describe("The PEM file of the authority that signed the uplink's certificate."),
  ssl_fingerprint: fingerprint.optional().describe("The fingerprint that the uplink's certificate must have."),
  ssl_fingerprint_type: z
    .enum(['md5', 'sha1', 'sha256', 'sha384', 'sha512'])
    .default('sha256')
    .describe('The hash function with which ssl_fingerprint was made.'),
  ssl_validate_hostname: flag(false).describe(
    "Whether the uplink's certificate must be valid, and issued for the name or address in ip.",
  ),
  ssl_accept_invalid_certs: z
    .boolean()
    .optional()
    .describe(
      'Whether Trestle accepts a certificate that it cannot verify. The default is true, unless ssl_cafile is set.',
    ),
});

/** The config keys that every service bot has. docs/configuration.md explains each. */
export type ServiceConfig = z.output<typeof serviceSchema>;
/** An account is `closed` while a key that should restrict it is mistyped. */
export type Account = z.output<typeof accountSchema> & { readonly closed?: boolean };
export type Settings = z.output<typeof settingsSchema> & { readonly main: z.output<typeof mainSchema> };
/** One network's block under `servers` in the config, with its defaults. docs/configuration.md explains each key. */
export type ServerConfig = Readonly<z.output<typeof serverSchema> & { serverdesc: string; ban_style: string }>;
