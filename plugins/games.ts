import { randomInt } from 'node:crypto';
import { definePlugin, TrestleError } from 'trestle-irc';

const MAX_DICE = 100;
const MAX_SIDES = 100;

const ANSWERS = [
  ...[
    'Yes.',
    'No doubt about it.',
    'Bet on it.',
    'All signals are green.',
    'It looks that way.',
    'Sooner than you think.',
  ],
  ...['Too close to call.', 'The answer was lost in a netsplit.', 'Sleep on it, then ask me.'],
  ...['No.', 'Not a chance.', 'I would make other plans.'],
];

export default definePlugin({
  name: 'games',
  setup(plugin) {
    const bot = plugin.registerService('games', {
      defaultNick: 'Games',
      description: 'This bot rolls dice and tells fortunes.',
    });

    bot.addCmd(
      'dice',
      {
        help: `Rolls dice.\nYou can roll up to ${MAX_DICE} dice, with 2 to ${MAX_SIDES} sides each.`,
        args: { roll: 'word' },
        usage: '[<count>]d<sides>',
        examples: ['dice 2d6', 'dice d20'],
        aliases: ['d'],
        featured: true,
      },
      (irc, _source, _args, { roll }) => {
        const match = /^(\d*)d(\d+)$/i.exec(roll);
        if (!match) throw new TrestleError('Write the number of dice, a d, and the number of sides, as in 2d6.');
        const [count, sides] = [Number(match[1] || 1), Number(match[2])];
        if (count < 1 || count > MAX_DICE) throw new TrestleError(`You can roll 1 to ${MAX_DICE} dice.`);
        if (sides < 2 || sides > MAX_SIDES) throw new TrestleError(`A die has 2 to ${MAX_SIDES} sides.`);
        const faces = Array.from({ length: count }, () => randomInt(sides) + 1);
        irc.reply(`You rolled ${count}d${sides}: ${faces.join(' ')} (total: ${faces.reduce((a, b) => a + b)})`);
      },
    );

    bot.addCmd(
      'eightball',
      {
        help: 'Answers a yes-or-no question at random.',
        args: { question: 'text?' },
        examples: ['eightball Will it rain?'],
        aliases: ['8ball', '8b'],
        featured: true,
      },
      (irc) => irc.reply(ANSWERS[randomInt(ANSWERS.length)] ?? ''),
    );
  },
});
