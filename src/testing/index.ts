export { TestClient, type TestClientOptions } from './client.ts';
export {
  type Ircd,
  type IrcdDescription,
  type IrcdKind,
  type IrcdOptions,
  startIrcd,
  whyUnavailable,
} from './ircd/index.ts';
export * from './kit/index.ts';
