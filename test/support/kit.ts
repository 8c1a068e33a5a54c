import { onTestFinished } from 'vitest';
import { startTestKit } from '../../src/testing/kit/index.ts';

/** `startTestKit`, stopped with the test. */
export const startKit: typeof startTestKit = async (options) => {
  const kit = await startTestKit(options);
  onTestFinished(() => kit.stop());
  return kit;
};
