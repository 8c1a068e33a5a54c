export { z } from 'zod';
export type { Grants } from './access/permissions.ts';
export type { ConfigInput } from './config/config.ts';
export { maskSchema, type ServerConfig, type ServiceConfig } from './config/schema.ts';
export { NotAuthorizedError, TrestleError, UnsupportedError } from './errors.ts';
export type { ReplyOptions } from './hooks/activity.ts';
export type { HookOptions, HookResult } from './hooks/bus.ts';
export type { HookArgs, HookName, HookPayloads } from './hooks/catalogue.ts';
export { createTrestle, type TrestleOptions } from './host/instance.ts';
export type { Networks } from './host/networks.ts';
export {
  type ApiToken,
  defineApi,
  definePlugin,
  type Plugin,
  type PluginDefinition,
  type Requirements,
  type TypedDefinition,
} from './host/plugin.ts';
export { type RelayApi, type RelayChannel, relayApi } from './host/relay-api.ts';
export type { LoginAccount, MainConfig, Trestle } from './host/trestle.ts';
export { type Html, html } from './http/html.ts';
export type { HttpMethod, RouteHandler, RouteOptions, RouteResult } from './http/routes.ts';
export type { Logger, LogLevel } from './log/logger.ts';
export type { LogDestination } from './log/logs.ts';
export type { Ban, BanCondition, BanNetwork } from './masks/bans/ban.ts';
export { formatBan } from './masks/bans/format.ts';
export { banMatcher, findBan } from './masks/bans/match.ts';
export { parseBan } from './masks/bans/parse.ts';
export type { Chat, Draft } from './network/bot/chat.ts';
export type { MessageKind, Sender } from './network/bot/posts.ts';
export type { WantedChannel } from './network/bot/wanted-channels.ts';
export type { AnyProtocol } from './network/connector.ts';
export type { AnyHookHandler, HookHandler, HookSource, MaskType } from './network/handlers.ts';
export type { Feature, Irc, LinkStats, NetworkView } from './network/irc.ts';
export { isNetworkService } from './network/network-services.ts';
export type { ClientOptions, Operations, ServerBanTarget, ServerOptions } from './network/operations/operations.ts';
export type { ServerBans } from './network/server-bans.ts';
export { fillTemplate, userFields } from './network/templates.ts';
export { version } from './package-info.ts';
export { hashPassword, sameSecret, verifyPassword } from './passwords/passwords.ts';
export type { Rate } from './rate-limiter.ts';
export type { ServiceBot } from './services/bot.ts';
export type {
  ArgumentKind,
  ArgumentKinds,
  ArgumentSpecs,
  CommandHandler,
  CommandOptions,
  CommandValues,
  FlagSpecs,
  NetworkChannel,
} from './services/command.ts';
export type { ListenerHandler, ListenerOptions } from './services/listener.ts';
export type { SaslExchange, SaslMechanism } from './services/sasl/exchange.ts';
export type { SaslOptions } from './services/sasl/sasl.ts';
export type { ServiceOptions } from './services/service.ts';
export type { WhoisHandler, WhoisLine, WhoisLines } from './services/whois.ts';
export type { CaseMapping, NameIndex } from './state/casemap.ts';
export type { StateDump } from './state/dump.ts';
export type { Arrival } from './state/event-payloads.ts';
export type { Member, UserField } from './state/events.ts';
export type { Extban, Extbans, ExtbanType } from './state/extbans.ts';
export { formatModes, type Mode, type ModeChange, type ModeKind, type Modes } from './state/modes.ts';
export { type PlainChannel, type PlainServer, type PlainUser, plainCopy } from './state/plain-copy.ts';
export type { Capability, Limits } from './state/profile.ts';
export type { ServerBan, ServerBanKey, ServerBanType } from './state/server-bans.ts';
export {
  type Actor,
  type Channel,
  type ChannelData,
  type Group,
  nameOf,
  type Origin,
  type Server,
  type User,
} from './state/views.ts';
export type { Store, StoreRange } from './store/store.ts';
export { stripFormatting } from './wire/formatting.ts';
export type { Tags } from './wire/tags.ts';
