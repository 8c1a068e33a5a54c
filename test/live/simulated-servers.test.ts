import { it } from 'vitest';
import { seeded } from '../faults/support/random.ts';
import { DIALECTS, SOLANUM, UNREALIRCD } from '../plugins/relay/model/dialects.ts';
import { SCRIPTS } from './simulated-servers/scripts.ts';
import { CHANNELS, stepsFor } from './simulated-servers/steps.ts';
import { Twins } from './simulated-servers/twins.ts';
import { describeLive } from './support/live.ts';

const SIMULATIONS = {
  inspircd3: [DIALECTS[0], SCRIPTS.inspircd],
  solanum: [SOLANUM, SCRIPTS.solanum],
  unrealircd: [UNREALIRCD, SCRIPTS.unrealircd],
};
const STEPS = Number(process.env.SIMULATED_STEPS ?? 250);

// Relay's model test is worth only as much as its servers resemble the real ones.
describeLive(Object.keys(SIMULATIONS), (kind) => {
  it.concurrent.for([1, 2])(
    'answers as its simulation does, and ends in the same state, for seed %i',
    { timeout: 60_000 + STEPS * 100 },
    async (seed, { expect, onTestFinished }) => {
      const twins = new Twins(kind, ...SIMULATIONS[kind]);
      onTestFinished(() => twins.stop());
      await twins.start();
      for (const nick of ['ann', 'bob']) await twins.connect(nick);
      await twins.fromLink(...twins.script.server(seed % 2 === 0));
      const random = seeded(seed);
      const steps = stepsFor(twins, random);
      const same = ({ real, simulated }) => expect(simulated, twins.history.slice(-12).join('\n')).toEqual(real);

      for (let played = 0; played < STEPS; ) {
        const name = random.pick(CHANNELS);
        const answers = await random.pick(steps)(name);
        if (!answers) continue;
        played++;
        same(answers);
        same(await twins.states(CHANNELS));
      }
      expect(twins.net.faults).toEqual([]);
    },
  );
});
