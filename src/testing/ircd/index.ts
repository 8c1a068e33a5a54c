export type { Certificate } from './certificate.ts';
export type { IrcdDescription } from './description.ts';
export { type Ircd, type IrcdOptions, type IrcdTls, type LinkBlock, startIrcd } from './ircd.ts';
export { type IrcdKind, ircdKinds, whyUnavailable } from './kinds.ts';
