export { z } from 'zod';
export type { ServerConfig } from './config/schema.ts';
export { BadLineError } from './errors.ts';
export type { Logger } from './log/logger.ts';
export {
  type BotConnection,
  type BotEvents,
  type BotIdentity,
  type BotLink,
  type BotProtocolDefinition,
  defineBotProtocol,
  type Person,
} from './network/bot/protocol.ts';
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
  type ProtocolDefinition,
  type Row,
  row,
  type SenderKind,
  type ServerBan,
  type UplinkIdentity,
} from './network/protocol.ts';
export type { CaseMapping, NameIndex } from './state/casemap.ts';
export type { Events, Join, Member, ModeOptions, UserField } from './state/events.ts';
export type { Extban, Extbans, ExtbanType } from './state/extbans.ts';
export { formatModes, type Mode, type ModeChange, type ModeKind, type Modes } from './state/modes.ts';
export type { Capability, Declaration, Limits } from './state/profile.ts';
export type { NewUser } from './state/records.ts';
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
export { formatLine, type Line, parseLine, type Word } from './wire/line.ts';
export type { Tags } from './wire/tags.ts';
