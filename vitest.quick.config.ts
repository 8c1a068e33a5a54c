import { mergeConfig } from 'vitest/config';
import config from './vitest.config.ts';

const WITH_IRCDS = ['test/live', 'test/protocols/docs.test.ts'];
const LONG_RUNS = ['test/faults', 'test/plugins/relay/model.test.ts', 'test/protocols/captures.test.ts'];
/** These start other processes, or wait on real timers. */
const SLOW = ['test/cli', 'test/types/compile.test.ts', 'test/snapshot', 'test/protocols/{slack,telegram}.test.ts'];

export default mergeConfig(config, { test: { exclude: [...WITH_IRCDS, ...LONG_RUNS, ...SLOW] } });
