import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ConfigError, describeProblem } from '../../../src/config/problems.ts';
import { TrestleError } from '../../../src/errors.ts';
import { Planner } from '../../../src/host/plan.ts';
import { unreadKeys } from '../../../src/host/unused.ts';
import { Masks } from '../../../src/masks/masks.ts';
import { convertAutomode } from '../../../src/migrate/automode.ts';
import { convertRelay } from '../../../src/migrate/relay.ts';
import { formatModes } from '../../../src/state/modes.ts';
import { startTestKit } from '../../../src/testing/kit/index.ts';
import { PYLINK_FILES } from '../../migrate/support.ts';
import { seeded } from '../support/random.ts';
import { checkState } from './invariants.ts';
import { damage, oddWord } from './mutate.ts';

const MASKS = [
  ...['*!*@*.example', 'al?ce!*@*', '*!*@192.0.2.0/24', '*!*@2001:db8::/32', 'admin', '$account:al*:net', '!$ircop:*'],
  ...['$channel:#c:op', '$server:*.test', '$realname:*a*a*b', '$network:net', '$service:*', '$pylinkacc:admin'],
  ...['$and:($account+!*!*@*)', '$and:($and:($ircop+$account)+$channel:#c)'],
];
const MODES = ['+ov-m alice alice', '+bb-b a!*@* m:b!*@* A!*@*', '+kl key 5', '-kl key', '+ntsi-p', '+eI R:x *!*@y'];
const YAML = [
  ...['~', 'yes', '[]', '{}', '[[a]]', '{a: 1}', '""', '-1', '0', '1e99', '.nan', '.inf', '0x1F', '1:30', '2001-01-01'],
  ...[
    '&a x',
    '*a',
    '&a [*a]',
    '!!binary aGk=',
    '!!set {a}',
    '!!omap [a: 1]',
    '!!pairs [a: 1]',
    '!!timestamp x',
    '|',
    '>-',
  ],
  ...['{<<: 1}', '{? [a]: b}', '{__proto__: {a: 1}}', '{constructor: 1}', '[~]', '{env: ""}', '[a: ]', '{: }', '{?}'],
];

const asText = (bytes) => Buffer.from(bytes, 'latin1').toString();

/** Runs `attempt`, and tells whether the input was taken. Only an error that `isRefusal` may come out of it. */
async function outcome(attempt, isRefusal) {
  try {
    await attempt();
    return 'accepted';
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return 'refused';
  }
}

async function withNetwork(makeParser) {
  const kit = await startTestKit({});
  const alice = await kit.network.connect('alice', { account: 'alice', ip: '192.0.2.7' });
  await alice.join('#c');
  const { irc } = kit.network;
  return { ...makeParser(kit, irc, irc.findUser('alice')), close: () => kit.stop() };
}

const ofDatabase = (bytes, convert) => () => ({
  input({ below, pick }) {
    const list = [...bytes];
    for (let left = 1 + below(3); left > 0; left--) {
      const from = below(bytes.length);
      const added = pick([[], [below(256)], [pick(bytes)], [pick(bytes)], bytes.subarray(from, from + below(40))]);
      list.splice(below(list.length), pick([0, 1, 1, 1, below(30)]), ...added);
    }
    return Buffer.from(list);
  },
  // A TypeError or RangeError would reach the operator too, as a reason that says nothing.
  parse: (input) =>
    outcome(
      () => JSON.stringify([...convert(input, ['net']).entries]),
      (error) => error.constructor === Error,
    ),
});

const MAKERS = {
  masks: () =>
    withNetwork((_kit, irc, user) => {
      const masks = new Masks(() => irc);
      return {
        input: (random) => asText(damage(random, random.pick(MASKS), MASKS, random.pick([...':!@/+(.']))),
        async parse(mask) {
          let matcher;
          const result = await outcome(
            () => (matcher = masks.parse(mask)),
            (error) => error instanceof TrestleError && !/undefined \(|not a function|call stack/.test(error.message),
          );
          const matches = matcher?.(irc, user) ?? false;
          assert.equal(masks.matches(mask, irc, user), matches);
          if (matcher && !mask.startsWith('!') && mask.length < 500)
            assert.equal(masks.matches(`!${mask}`, irc, user), !matches);
          return result;
        },
      };
    }),

  modes: () =>
    withNetwork((kit, irc) => ({
      input: (random) => asText(damage(random, random.pick(MODES), MODES)).split(' '),
      async parse(words) {
        const changes = irc.channelModes.parse(words);
        assert.deepEqual(irc.channelModes.parse(formatModes(changes)), changes);
        const result = await outcome(
          () => irc.proto.mode(irc.sid, '#c', changes),
          (error) => error instanceof TrestleError,
        );
        await kit.settle();
        const [ours, theirs] = [irc.channels.get('#c'), kit.network.channel('#c')];
        assert.deepEqual([[...ours.modes], ours.list('ban')], [[...theirs.modes], theirs.list('ban')]);
        checkState(irc.state);
        irc.proto.mode(
          irc.sid,
          '#c',
          [...'beI'].flatMap((list) => ours.list(list).map((mask) => [`-${list}`, mask])),
        );
        return result;
      },
    })),

  config() {
    const folder = mkdtempSync(join(tmpdir(), 'trestle-faults-'));
    const file = join(folder, 'trestle.yml');
    const example = (name) => readFileSync(new URL(`../../../${name}`, import.meta.url), 'latin1');
    writeFileSync(join(folder, 'example-permissions.yml'), example('example-permissions.yml'), 'latin1');
    const lines = example('example-config.yml')
      .split('\n')
      .filter((line) => !/^\s*(#|$)/.test(line));
    const planner = new Planner(file, {});
    const plugins = new Map();
    return {
      input(random) {
        const { below, pick } = random;
        const edited = [...lines];
        for (let left = 1 + below(2); left > 0; left--) {
          const at = below(edited.length);
          const line = edited[at];
          edited[at] = pick([
            () => damage(random, line, lines),
            () => line.replace(/(: |:$|- ).*/, (_, mark) => `${mark.trim()} ${pick(YAML)}`),
            () => line.replace(/(: |:$|- ).*/, (_, mark) => `${mark.trim()} ${JSON.stringify(oddWord(random))}`),
            () => line.replace(/\w+:/, () => `${pick([oddWord(random), pick(YAML), '<<'])}:`),
            () => line.replace(/\w+:/, /\w+:/.exec(pick(lines))?.[0] ?? ''),
            () => pick(lines),
          ])();
        }
        return edited.join('\n');
      },
      parse(text) {
        writeFileSync(file, text, 'latin1');
        const read = async () => {
          const plan = await planner.plan(plugins, []);
          for (const [name, definition] of plan.plugins) plugins.set(name, definition);
          const problems = [...plan.config.problems, ...unreadKeys(plan.config, plan.plugins.values(), [])];
          for (const problem of problems)
            assert.doesNotMatch(describeProblem(problem), /Cannot read prop|not a function/);
          if (problems.some(({ severity }) => severity === 'error')) throw new ConfigError(problems);
          assert.deepEqual(Object.keys(Object.prototype), []);
        };
        return outcome(read, (error) => error instanceof ConfigError);
      },
      close: () => rmSync(folder, { recursive: true }),
    };
  },

  pickle: ofDatabase(PYLINK_FILES['pylinkrelay.db'], convertRelay),
  automode: ofDatabase(PYLINK_FILES['automode.db'], convertAutomode),
};

export const PARSERS = Object.keys(MAKERS);

/** Gives a parser `count` damaged inputs, and resolves to how many it took and refused. */
export async function fuzzParser(name, count, seed) {
  const random = seeded(seed);
  const parser = await MAKERS[name]();
  const totals = { accepted: 0, refused: 0 };
  let input;
  try {
    for (let i = 0; i < count; i++) {
      input = parser.input(random);
      totals[await parser.parse(input)]++;
    }
    return totals;
  } catch (error) {
    const shown = Buffer.isBuffer(input) ? input.toString('hex') : JSON.stringify(input);
    throw new Error(`${name}, seed ${seed}: ${error.message}\n${shown}`, { cause: error });
  } finally {
    await parser.close?.();
  }
}
