import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

async function player() {
  const alice = await (await startKit({ plugins: ['games'] })).network.connect('alice');
  return (line) => alice.ask('Games', line);
}

it.each([
  ['dice 3d6', 3, 6],
  ['d D20', 1, 20],
  ['dice 100d100', 100, 100],
])('answers %s with each face and their sum, on one line', async (line, count, sides) => {
  const replies = await (await player())(line);
  expect(replies).toHaveLength(1);
  const [, rolled, total] = /^You rolled \d+d\d+: ([\d ]+) \(total: (\d+)\)$/.exec(replies[0]);
  const faces = rolled.split(' ').map(Number);
  expect(faces.filter((face) => face >= 1 && face <= sides)).toHaveLength(count);
  expect(faces.reduce((a, b) => a + b)).toBe(Number(total));
});

it('rolls the lowest and the highest face', async () => {
  const [reply] = await (await player())('dice 100d2');
  expect(new Set(/: (.*) \(/.exec(reply)[1].split(' '))).toEqual(new Set(['1', '2']));
});

it('refuses rolls that are malformed or out of bounds', async () => {
  const ask = await player();
  for (const roll of ['0d6', '101d6', `${'9'.repeat(400)}d6`])
    expect(await ask(`dice ${roll}`)).toEqual(['Error: You can roll 1 to 100 dice.']);
  for (const roll of ['1d1', '1d101']) expect(await ask(`dice ${roll}`)).toEqual(['Error: A die has 2 to 100 sides.']);
  for (const roll of ['-1d6', '1.5d6', '1e2d6', 'six', '2d', ''])
    expect(await ask(`dice ${roll}`)).toEqual([expect.stringMatching(/^Error: .*(2d6|Usage)/)]);
});

it('gives varying answers under each name of the eightball', async () => {
  const ask = await player();
  const answers = [];
  for (let i = 0; i < 8; i++) for (const line of ['eightball', '8ball why?', '8b']) answers.push(...(await ask(line)));
  expect(answers.filter((answer) => /^(?!Error)[A-Z].*\.$/.test(answer))).toHaveLength(24);
  expect(new Set(answers).size).toBeGreaterThan(1);
});
