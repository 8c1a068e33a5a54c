export { type CaptureOptions, type CaptureResult, replayCaptures } from './captures.ts';
export { type Replay, type ReplayOptions, replayLink } from './replay.ts';
