import { definePlugin, hashPassword, type LogLevel, TrestleError, version } from 'trestle-irc';
import { addShowCommands } from './show.ts';

const LOG_LEVELS: readonly LogLevel[] = ['DEBUG', 'INFO', 'WARNING', 'ERROR', 'CRITICAL'];

export default definePlugin({
  name: 'commands',
  setup(plugin) {
    const bot = plugin.mainBot;
    plugin.addDefaultPermissions({ '*!*@*': ['commands.showuser', 'commands.showchan', 'commands.shownet'] });
    addShowCommands(plugin);

    bot.addCmd(
      'echo',
      { help: 'Repeats the text.', args: { text: 'text' }, permission: 'commands.echo' },
      (irc, _source, _args, { text }) =>
        // Removing \x01 keeps the text from becoming a CTCP from the bot.
        irc.reply(text.replaceAll('\x01', '')),
    );

    bot.addCmd('version', { help: 'Shows the version of Trestle.', args: {} }, (irc) =>
      irc.reply(`Trestle ${version} on Node.js ${process.versions.node}`),
    );

    bot.addCmd(
      'loglevel',
      {
        help: `Shows or sets how much Trestle logs to its console.\nThe levels are ${LOG_LEVELS.join(', ')}. The next rehash brings back the level in the config.`,
        args: { level: 'word?' },
        permission: 'commands.loglevel',
      },
      (irc, _source, _args, { level }) => {
        if (level === undefined) return irc.reply(`The log level is ${plugin.trestle.logLevel}.`);
        const chosen = LOG_LEVELS.find((name) => name === level.toUpperCase());
        if (!chosen) throw new TrestleError(`${level} is none of ${LOG_LEVELS.join(', ')}.`);
        plugin.trestle.logLevel = chosen;
        irc.reply('Done.');
      },
    );

    // Anyone may ask, and a hash is slow on purpose: one at a time leaves threads free for logins.
    let hashing = false;
    bot.addCmd(
      'mkpasswd',
      {
        help: "Makes a hash of a password, for a login account in the config.\nPut the hash in the account's password key, and set encrypted: true.",
        args: { password: 'text' },
        privateOnly: true,
        rateLimit: { count: 3, seconds: 60 },
      },
      async (irc, _source, _args, { password }) => {
        if (hashing) throw new TrestleError('Another password is being hashed. Try again in a moment.');
        hashing = true;
        try {
          irc.reply(await hashPassword(password.trimEnd()));
        } finally {
          hashing = false;
        }
      },
    );
  },
});
