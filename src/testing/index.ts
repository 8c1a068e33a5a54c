export { TestClient, type TestClientOptions } from './client.ts';
export {
  type ConformanceCase,
  type ConformanceOptions,
  type ConformanceSuite,
  conformanceSuite,
} from './conformance/index.ts';
export {
  type Ircd,
  type IrcdDescription,
  type IrcdKind,
  type IrcdOptions,
  startIrcd,
  whyUnavailable,
} from './ircd/index.ts';
export * from './kit/index.ts';
export {
  type CaptureOptions,
  type CaptureResult,
  type Replay,
  type ReplayOptions,
  replayCaptures,
  replayLink,
} from './replay/index.ts';
