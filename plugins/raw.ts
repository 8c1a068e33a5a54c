import { definePlugin, TrestleError } from 'trestle-irc';

export default definePlugin({
  name: 'raw',
  setup(plugin) {
    plugin.mainBot.addCmd(
      'raw',
      {
        help: 'Sends a line to the IRCd exactly as you type it.\nTrestle does not learn what the line changes, and the IRCd may close the link if the line is wrong. The command works only with raw_enabled: true in the config.',
        args: { line: 'text' },
        permission: ['raw.raw', 'exec.raw'],
      },
      (irc, _source, _args, { line }) => {
        if (!plugin.trestle.config.raw_enabled)
          throw new TrestleError('Raw lines are off. Set raw_enabled: true in the trestle block of the config.');
        irc.proto.raw(line);
        irc.reply('Done.');
      },
    );
  },
});
