// The entry point trestle-irc/dialects. All that it exports is promised for good.
export { default as inspircd } from '../inspircd/index.ts';
export { default as p10 } from '../p10/index.ts';
export { idOf as p10IdOf, numericOf as p10NumericOf } from '../p10/numerics.ts';
export { type SendToken as P10Send, tokenSender as p10Sender } from '../p10/wire.ts';
export { type Ts6Family, ts6Family } from '../ts6/family.ts';
export { default as ts6 } from '../ts6/index.ts';
export { default as unreal } from '../unreal/index.ts';
export {
  type BaseDeclaration,
  type DialectChanges,
  type DialectDefinition,
  type DialectModule,
  defineDialect,
} from './define-dialect.ts';
