import { definePlugin, relayApi } from 'trestle-irc';
import { AccessLists, checkEntry } from './access-lists.ts';
import { createApply } from './apply.ts';
import { addCommands } from './commands.ts';

export default definePlugin({
  name: 'automode',
  checkEntry,
  setup(plugin) {
    const bot = plugin.registerService('automode', {
      defaultNick: 'ModeBot',
      description: 'This bot keeps access lists for channels, and gives their modes to the users who match.',
    });
    const lists = new AccessLists(plugin.store);
    plugin.addDefaultPermissions({
      $ircop: ['automode.manage.relay_owned', 'automode.sync.relay_owned', 'automode.list'],
    });
    const apply = createApply(plugin, bot, lists);
    addCommands(plugin, bot, lists, apply);

    // Lists are applied after the burst has ended, when the bot is there and every account is known.
    const linkedAtLoad = new Set([...plugin.trestle.networks.values()].filter((irc) => irc.connected));
    plugin.onLinked((irc) => {
      const afterBurst = !linkedAtLoad.delete(irc);
      for (const channel of lists.channels(irc)) {
        bot.addPersistentChannel(irc, channel);
        if (afterBurst) apply(irc, channel);
      }
    });

    plugin.addHook('JOIN', (irc, _source, _command, { channel, users, ts, channeldata }) => {
      // A join with an older timestamp removes everyone's status, so the list is then applied to all members.
      if (irc.connected) apply(irc, channel, ts === channeldata.ts ? users : undefined);
    });

    for (const name of ['CLIENT_SERVICES_LOGIN', 'CLIENT_LOGIN', 'CLIENT_OPERED', 'CLIENT_TLS'] as const) {
      plugin.addHook(name, (irc, source) => {
        // Masks match a clone by its real user, so a login also affects that user's clones on other networks.
        for (const { irc: network, uid } of [
          { irc, uid: source },
          ...(plugin.find(relayApi)?.clonesOf(irc, source) ?? []),
        ]) {
          if (!network.connected) continue;
          for (const { name: channel } of [...(network.users.get(uid)?.channels ?? [])]) {
            apply(network, channel, [uid]);
          }
        }
      });
    }
  },
});
