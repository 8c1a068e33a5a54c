export { TestClient, type TestClientOptions } from './client.ts';
export {
  type ConformanceCase,
  type ConformanceOptions,
  type ConformanceSuite,
  conformanceSuite,
} from './conformance/index.ts';
export type { Gap, ServicesLines } from './conformance/testbed.ts';
export type { Line, LineMatcher } from './inbox.ts';
export type { ServicesKind } from './ircd/description.ts';
export {
  type Certificate,
  type Ircd,
  type IrcdDescription,
  type IrcdKind,
  type IrcdOptions,
  type IrcdTls,
  type LinkBlock,
  startIrcd,
  whyUnavailable,
} from './ircd/index.ts';
export type { ConnectOptions } from './ircd/ircd.ts';
export * from './kit/index.ts';
export type { LogEntry } from './kit/kit.ts';
export {
  type CaptureOptions,
  type CaptureResult,
  type Replay,
  type ReplayOptions,
  replayCaptures,
  replayLink,
} from './replay/index.ts';
export type { Whois } from './replies.ts';
