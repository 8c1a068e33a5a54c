export { z } from 'zod';
export { BadLineError } from './errors.ts';
export {
  type BotConnection,
  type BotLink,
  type BotProtocolDefinition,
  defineBotProtocol,
  type Person,
} from './network/bot/protocol.ts';
export { commonEncoders, hopsTo, serverOf } from './network/common-encoders.ts';
export { commonRows, encapRow } from './network/common-rows.ts';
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
} from './network/protocol.ts';
export type { CaseMapping } from './state/casemap.ts';
export type { Member, UserField } from './state/events.ts';
export type { ExtbanType } from './state/extbans.ts';
export { formatModes, type Mode, type ModeChange, type ModeKind, type Modes } from './state/modes.ts';
export type { Capability, Declaration } from './state/profile.ts';
export { type Actor, type Channel, type ChannelData, nameOf, type Server, type User } from './state/views.ts';
export { formatLine, type Line, parseLine } from './wire/line.ts';
