import { definePlugin, relayApi } from 'trestle-irc';
import { createApi } from './api.ts';
import { addIgnoreCommands } from './commands/ignores.ts';
import { addLinkAclCommands } from './commands/linkacl.ts';
import { addLinkedCommand } from './commands/linked.ts';
import { addLinkCommands } from './commands/links.ts';
import { addRepairCommands } from './commands/repairs.ts';
import { addRpmCommand } from './commands/rpm.ts';
import { addSettingCommands } from './commands/settings.ts';
import { configSchema } from './config.ts';
import { Relay } from './context.ts';
import { addChannelHooks } from './events/channels.ts';
import { addServerBanHooks } from './events/defences.ts';
import { addDepartureHooks } from './events/departures.ts';
import { addInvitationHooks } from './events/invitations.ts';
import { addMessageHooks } from './events/messages.ts';
import { addNetworkHooks } from './events/networks.ts';
import { addRefusalHooks } from './events/refusals.ts';
import { addUserHooks } from './events/users.ts';
import { checkEntry } from './state/records.ts';
import { whoisHandler } from './whois.ts';

// These are listed one by one, because a glob would also grant the `.remote` permissions.
const FREE_OPER_ACTIONS = [
  'create',
  'destroy',
  'link',
  'delink',
  'claim',
  'chandesc.set',
  'chandesc.remove',
  'ignore',
  'resync',
];

export default definePlugin({
  name: 'relay',
  config: configSchema,
  spawnsServers: true,
  checkEntry,
  setup(plugin) {
    const bot = plugin.registerService('relay', { description: 'This bot shares channels between networks.' });
    const relay = new Relay(plugin, bot);

    const grant = () =>
      plugin.addDefaultPermissions({
        '*!*@*': ['relay.linked'],
        $ircop: ['linkacl', 'linkacl.view', ...(plugin.config.allow_free_oper_links ? FREE_OPER_ACTIONS : [])].map(
          (action) => `relay.${action}`,
        ),
      });
    let revoke = grant();
    plugin.onRehash(() => {
      revoke();
      revoke = grant();
    });

    addLinkCommands(relay);
    addLinkedCommand(relay);
    addLinkAclCommands(relay);
    addSettingCommands(relay);
    addIgnoreCommands(relay);
    addRepairCommands(relay);
    addRpmCommand(relay);
    plugin.addWhoisHandler(whoisHandler(relay));
    plugin.provide(relayApi, createApi(relay));

    addChannelHooks(relay);
    addDepartureHooks(relay);
    addUserHooks(relay);
    addMessageHooks(relay);
    addInvitationHooks(relay);
    addRefusalHooks(relay);
    addServerBanHooks(relay);
    addNetworkHooks(relay);
  },
});
