// A plugin to start from: copy this file into one of your plugin_dirs, and change its name.
import { randomInt } from 'node:crypto';
import { definePlugin, TrestleError, z } from 'trestle-irc';

/** `randomInt` takes no wider range. */
const MAX_RANGE = 2 ** 48 - 2;

export default definePlugin({
  name: 'example',

  // The `example` block of the config. A network overrides a key with `example_greeting`.
  config: z.object({
    greeting: z.string().default('hi there!').describe('What the main bot answers when a channel mentions its nick.'),
  }),

  setup(plugin) {
    const bot = plugin.mainBot;

    // A listener hears the bot's channels. The string that it returns is the reply.
    bot.addListener(/./, (irc, _source, _groups, { text }) => {
      const mentioned = text.split(/[^A-}0-9-]+/).some((word) => irc.findUser(word) === bot.user(irc));
      return mentioned && !bot.addressedText(irc, text) ? plugin.configFor(irc).greeting : undefined;
    });

    // The declaration gives the usage, the help, the checks and the types of `min` and `max`.
    bot.addCmd(
      'random',
      {
        help: 'Picks a whole number, by default from 1 to 10.',
        args: { min: 'integer?', max: 'integer?' },
        aliases: ['randint', 'getrandint'],
        examples: ['random', 'random 1 6'],
        rateLimit: { count: 5, seconds: 10 },
      },
      (irc, _source, _args, { min = 1, max = 10 }) => {
        // The message of a TrestleError goes to the caller; any other error goes to the log.
        if (min > max) throw new TrestleError(`${min} is more than ${max}.`);
        if (max - min > MAX_RANGE) throw new TrestleError('That range is too wide.');
        irc.reply(String(randomInt(min, max + 1)));
      },
    );
  },
});
