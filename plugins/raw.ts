import { definePlugin, TrestleError } from 'trestle-irc';

export default definePlugin({
  name: 'raw',
  setup(plugin) {
    plugin.mainBot.addCmd(
      'raw',
      {
        help: 'Sends a line to the IRC server as it is.\nTrestle does not follow what the line changes, and a server may close the link over a wrong one. It needs raw_enabled in the config.',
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
