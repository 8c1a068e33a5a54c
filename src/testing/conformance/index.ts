import assert from 'node:assert/strict';
import { refuseMisspeltKeys } from '../misspelt-keys.ts';
import { CaseContext, type Cases, NotApplicable } from './case-context.ts';
import { hookCases } from './hook-cases.ts';
import { limitCases } from './limit-cases.ts';
import { networkCases } from './network-cases.ts';
import { operationCases } from './operation-cases.ts';
import { saslCases } from './sasl-cases.ts';
import { serverBanCases } from './server-ban-cases.ts';
import { servicesCases } from './services-cases.ts';
import { assertStateMatches } from './state-check.ts';
import { type ConformanceOptions, Testbed } from './testbed.ts';

export type { ConformanceOptions };

/** One case of the conformance suite. */
export interface ConformanceCase {
  readonly name: string;
  /** Runs the case, and rejects if it fails. `skipped` says why it does not apply to this IRCd. */
  run(): Promise<{ skipped?: string }>;
}

/** What `conformanceSuite` returns. */
export interface ConformanceSuite {
  /** Run the cases one at a time, in any order. The first one starts the IRCd. */
  readonly cases: readonly ConformanceCase[];
  /** Stops the IRCd and Trestle. Call it after the last case. */
  stop(): Promise<void>;
}

const GROUPS = {
  operation: operationCases,
  hook: hookCases,
  limits: limitCases,
  network: networkCases,
  'server ban': serverBanCases,
  services: servicesCases,
  sasl: saslCases,
};

function checkSuiteOptions(options: ConformanceOptions): void {
  const keys = { ircd: 1, protocol: 1, link: 1, services: 1, gaps: 1, maySkip: 1 } as const;
  refuseMisspeltKeys<ConformanceOptions>('conformanceSuite', options, keys);
  const { protocol } = options;
  if (protocol !== undefined && (typeof protocol?.name !== 'string' || typeof protocol.create !== 'function'))
    throw new TypeError('protocol must be what defineProtocol returns. To test a module by name, set link.protocol.');
}

async function runCase(testbed: Testbed, steps: Cases[string]): Promise<{ skipped?: string }> {
  const context = new CaseContext(testbed);
  await context.open();
  const outcome = await steps(context).then(
    () => ({}),
    (error) => {
      if (error instanceof NotApplicable) return { skipped: error.message };
      throw error;
    },
  );
  await assertStateMatches(context);
  await context.close();
  assert.ok(!testbed.observer.pings.isIgnored, "The module does not answer the IRCd's PING");
  assert.ok(testbed.warnings.length === 0, `The log holds warnings:\n${testbed.warnings.join('\n')}`);
  return outcome;
}

/**
 * The cases that every protocol module must pass against its real IRCd, for any test runner. After each, Trestle's
 * state must equal the IRCd's own answers, and the log must hold no warning.
 */
export function conformanceSuite(options: ConformanceOptions): ConformanceSuite {
  checkSuiteOptions(options);
  let starting: Promise<Testbed> | undefined;

  async function stop(): Promise<void> {
    const testbed = await starting?.catch(() => undefined);
    starting = undefined;
    await testbed?.stop();
  }

  async function run(name: string, steps: Cases[string]): Promise<{ skipped?: string }> {
    starting ??= Testbed.start(options);
    const testbed = await starting;
    // What a failure leaves behind must not fail the next case.
    const outcome = await runCase(testbed, steps).catch(async (error) => {
      await stop();
      throw error;
    });
    if (outcome.skipped && options.maySkip?.includes(name) === false)
      throw new Error(`"${name}" is not in maySkip, but ${outcome.skipped}`);
    return outcome;
  }

  return {
    stop,
    cases: Object.entries(GROUPS).flatMap(([group, cases]) =>
      Object.entries(cases).map(([name, steps]) => ({
        name: `${group}: ${name}`,
        run: () => run(`${group}: ${name}`, steps),
      })),
    ),
  };
}
