import { isIP } from 'node:net';
import { z } from 'zod';
import { Masks, UnknownMaskType } from '../access/masks.ts';
import { isSupportedHash } from '../access/passwords.ts';
import { messageOf } from '../errors.ts';
import { LOG_LEVELS, type LogLevel } from '../log/logger.ts';
import { isServerName } from '../network/operations/servers.ts';
import { findCodec } from '../wire/codec.ts';
import { isWord } from '../wire/line.ts';

const word = z.string().refine(isWord, 'this must be one word that does not start with a colon');
const text = z
  .string()
  .regex(/^[^\r\n\0]*\n?$/, 'this must be one line')
  .transform((line) => line.trimEnd());
const list = <Item extends z.ZodType>(item: Item) => z.array(item).default([]);
const channel = z.string().regex(/^[#&+!][^\s,]*$/, 'this must be one channel name in quotes, such as "#services"');
const logLevel = z.enum(Object.keys(LOG_LEVELS) as LogLevel[]);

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
  nick: word.optional(),
  altnicks: list(word),
  ident: word.optional(),
  host: word.optional(),
  realname: text.optional(),
  channels: list(channel),
  joinmodes: z
    .string()
    .regex(/^\+?[A-Za-z]*$/, 'this must be status letters, such as o')
    .default(''),
  prefix: z.string().optional(),
  respond_to_nick: z.boolean().optional(),
  show_unknown_commands: z.boolean().optional(),
  spawn_service: z.boolean().optional(),
});

export const mainSchema = z.object({
  serverdesc: text.default('Trestle IRC services'),
  ban_style: word.default('*!*@$host'),
  spawn_services: z.boolean().default(true),
  protect_services: z.boolean().default(false),
  join_empty_channels: z.boolean().default(false),
  prefer_private_replies: z.boolean().default(false),
  whois_use_hideoper: z.boolean().default(true),
  whois_show_extensions_to_bots: z.boolean().default(false),
  whois_show_startup_time: z.boolean().default(true),
  data_dir: z.string().default(''),
  pid_dir: z.string().default(''),
  plugin_dirs: list(z.string()),
  protocol_dirs: list(z.string()),
});

const accountSchema = z
  .object({
    password: z.string().min(1, 'a password cannot be empty'),
    encrypted: z.boolean().default(false),
    networks: list(z.string()),
    hosts: list(maskSchema),
    require_oper: z.boolean().default(false),
  })
  .refine(({ password, encrypted }) => !encrypted || isSupportedHash(password), {
    path: ['password'],
    message: 'encrypted is set, but this is no hash that Trestle can check; make one with "trestle mkpasswd"',
  });

export const settingsSchema = z.object({
  login: z
    .object({
      accounts: z.record(z.string(), accountSchema).default({}),
      user: z.string().optional(),
      password: z.string().optional(),
    })
    .refine(({ user, password }) => !user === !password, 'user and password go together; set both or neither')
    .prefault({}),
  permissions: z.record(maskSchema, z.array(z.string())).default({}),
  permissions_merge_defaults: z.boolean().default(true),
  plugins: list(z.string()),
  logging: z.object({ console: logLevel.default('INFO') }).prefault({}),
});

export const serverSchema = z.object({
  protocol: z.string(),
  ip: word,
  port: z.int().min(1, 'a port is from 1 to 65535').max(65535, 'a port is from 1 to 65535'),
  ipv6: z.boolean().optional(),
  bindhost: z.string().refine(isIP, 'this must be an IP address of this machine').optional(),
  hostname: z
    .string()
    .refine(isServerName, 'this must be a server name with a dot in it, such as services.example.org'),
  sid: z.string().regex(/^[0-9][0-9A-Z]{2}$/, 'a SID is a digit and then two digits or capital letters, such as "0TR"'),
  sidrange: z
    .string()
    .regex(/^[0-9#][0-9A-Z#]{2}$/, 'this is a SID with # for the places that may vary, in quotes, such as "8##"')
    .optional(),
  sendpass: word,
  recvpass: word,
  netname: text.optional(),
  serverdesc: text.optional(),
  ban_style: word.optional(),
  encoding: z
    .string()
    .refine(findCodec, 'this encoding is unknown or cannot carry IRC; try utf-8, latin1 or cp1251')
    .default('utf-8'),
  autoconnect: z.number().default(0),
  autoconnect_multiplier: z.number().min(1, 'this must be at least 1').default(2),
  autoconnect_max: z.number().positive('this must be above 0').default(1800),
  pingfreq: z.number().positive('this must be above 0').default(90),
  maxnicklen: z.int().min(9, 'this must be at least 9').optional(),
  channels: list(channel),
  join_empty_channels: z.boolean().optional(),
  ulines: list(z.string()),
  record_link: z.string().optional(),
  ssl: z.boolean().default(false),
  ssl_certfile: z.string().optional(),
  ssl_keyfile: z.string().optional(),
  ssl_cafile: z.string().optional(),
  ssl_fingerprint: z
    .string()
    .regex(/^[0-9A-Fa-f:]+$/, 'a fingerprint is hex digits, with or without colons')
    .optional(),
  ssl_fingerprint_type: z.enum(['md5', 'sha1', 'sha256', 'sha384', 'sha512']).default('sha256'),
  ssl_validate_hostname: z.boolean().default(false),
  ssl_accept_invalid_certs: z.boolean().optional(),
});

export type ServiceConfig = z.output<typeof serviceSchema>;
export type Account = z.output<typeof accountSchema>;
export type Settings = z.output<typeof settingsSchema> & { readonly main: z.output<typeof mainSchema> };
export type ServerConfig = Readonly<z.output<typeof serverSchema> & { serverdesc: string; ban_style: string }>;
