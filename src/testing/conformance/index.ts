import assert from 'node:assert/strict';
import { assertAgreement } from './agreement.ts';
import { hookCases } from './hook-cases.ts';
import { limitCases } from './limit-cases.ts';
import { networkCases } from './network-cases.ts';
import { operationCases } from './operation-cases.ts';
import { type Cases, NotApplicable, Scene } from './scene.ts';
import { type ConformanceOptions, Stage } from './stage.ts';

export type { ConformanceOptions };

export interface ConformanceCase {
  readonly name: string;
  /** Rejects if the case fails. `skipped` says why it does not apply to this IRCd. */
  run(): Promise<{ skipped?: string }>;
}

export interface ConformanceSuite {
  /** Run them one at a time, in any order. The first starts the IRCd. */
  readonly cases: readonly ConformanceCase[];
  stop(): Promise<void>;
}

const GROUPS = { operation: operationCases, hook: hookCases, limits: limitCases, network: networkCases };

async function play(stage: Stage, steps: Cases[string]): Promise<{ skipped?: string }> {
  const scene = new Scene(stage);
  await scene.open();
  const outcome = await steps(scene).then(
    () => ({}),
    (error) => {
      if (error instanceof NotApplicable) return { skipped: error.message };
      throw error;
    },
  );
  await assertAgreement(scene);
  await scene.close();
  assert.deepEqual(stage.observer.complaints, []);
  return outcome;
}

/**
 * The cases that every protocol module must pass against its real IRCd, for any test runner. After each, Trestle's
 * state must equal the IRCd's own answers, and the log must hold no warning.
 */
export function conformanceSuite(options: ConformanceOptions): ConformanceSuite {
  let starting: Promise<Stage> | undefined;

  async function stop(): Promise<void> {
    const stage = await starting?.catch(() => undefined);
    starting = undefined;
    await stage?.stop();
  }

  async function run(steps: Cases[string]): Promise<{ skipped?: string }> {
    starting ??= Stage.start(options);
    const stage = await starting;
    // What a failure leaves behind must not fail the next case.
    return play(stage, steps).catch(async (error) => {
      await stop();
      throw error;
    });
  }

  return {
    stop,
    cases: Object.entries(GROUPS).flatMap(([group, cases]) =>
      Object.entries(cases).map(([name, steps]) => ({ name: `${group}: ${name}`, run: () => run(steps) })),
    ),
  };
}
