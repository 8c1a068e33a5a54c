export { z } from 'zod';
export type { ServerConfig } from './config/schema.ts';
export { BadLineError } from './errors.ts';
export type { Logger } from './log/logger.ts';
export {
  type IncomingMessage,
  type MessageKind,
  type OutgoingMessage,
  type Pace,
  type Post,
  type Sender,
  TryAgainError,
} from './network/bot/posts.ts';
export {
  type BotConnection,
  type BotEvents,
  type BotIdentity,
  type BotLink,
  type BotProtocolDefinition,
  type ChatEvents,
  defineBotProtocol,
  type Person,
  type PostingConnection,
} from './network/bot/protocol.ts';
export type { WantedChannel } from './network/bot/wanted-channels.ts';
export { commonEncoders, hopsTo, serverOf } from './network/common-encoders.ts';
export { commonRows, encapRow } from './network/common-rows.ts';
export type { NetworkView } from './network/irc.ts';
export type { ErrorAdvice } from './network/link-advice.ts';
export { modeLines, modesOfKind } from './network/mode-lines.ts';
export {
  type Burst,
  type Dialect,
  defineProtocol,
  type Encoders,
  type Link,
  type OutgoingServerBan,
  type ProtocolDefinition,
  type Row,
  row,
  type SenderKind,
  type ServerBanMask,
  UNHANDLED,
  type UplinkIdentity,
} from './network/protocol.ts';
export type { Requests } from './network/requests.ts';
export type { SaslClient } from './network/sasl.ts';
export type { ServerBans } from './network/server-bans.ts';
export type { Rate } from './rate-limiter.ts';
export type { CaseMapping, NameIndex } from './state/casemap.ts';
export type { Events, Join, Member, ModeOptions, UserField } from './state/events.ts';
export type { Extban, Extbans, ExtbanType } from './state/extbans.ts';
export type { StorageRules } from './state/modes.ts';
export { formatModes, type Mode, type ModeChange, type ModeKind, type Modes } from './state/modes.ts';
export type { Capability, Declaration, Limits } from './state/profile.ts';
export type { NewUser } from './state/records.ts';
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
export { type Span, stripFormatting } from './wire/formatting.ts';
export { formatLine, type Line, parseLine, type Word } from './wire/line.ts';
export type { Tags } from './wire/tags.ts';
export type { Endpoint } from './wire/transport.ts';
