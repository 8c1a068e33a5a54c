import { definePlugin, fillTemplate, z } from 'trestle-irc';

export default definePlugin({
  name: 'global',
  config: z.object({
    format: z.string().default('[$sender@$fullnetwork] $text').describe('The template of an announcement.'),
    exempt_channels: z
      .array(z.string())
      .default([])
      .describe(
        "The channels that get no announcements. They may hold * and ?. A network's list adds to the general one.",
      ),
  }),
  setup(plugin) {
    plugin.mainBot.addCmd(
      'global',
      {
        help: 'Sends an announcement to every channel that the main bot is in, on every network.',
        args: { text: 'text' },
        examples: ['global Services restart in five minutes.'],
        permission: 'global.global',
        featured: true,
      },
      (irc, source, _args, { text }) => {
        const announcement = {
          sender: irc.users.get(source)?.nick ?? source,
          network: irc.name,
          fullnetwork: irc.netname,
          // Removing \x01 keeps the text from becoming a CTCP from the bot.
          text: text.replaceAll('\x01', '').trim(),
        };
        const networks = [...plugin.trestle.networks.values()].filter((one) => one.connected && one.pseudoclient);
        let sent = 0;
        for (const network of networks) {
          const { format, exempt_channels } = plugin.configFor(network);
          const exempt = [...plugin.config.exempt_channels, ...exempt_channels];
          for (const { name } of network.pseudoclient?.channels ?? []) {
            if (exempt.some((glob) => network.matchText(glob, name))) continue;
            const place = {
              current_channel: name,
              current_network: network.name,
              current_fullnetwork: network.netname,
            };
            // Each network gets its own copy, so Relay must not carry one across.
            network.msg(name, fillTemplate(format, { ...announcement, ...place }), { loopback: false });
            sent++;
          }
        }
        irc.reply(`Done. Channels: ${sent}. Networks: ${networks.length}.`);
      },
    );
  },
});
