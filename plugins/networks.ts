import { definePlugin, type Irc, TrestleError } from 'trestle-irc';

export default definePlugin({
  name: 'networks',
  setup(plugin) {
    const bot = plugin.mainBot;
    const nickOf = (irc: Irc, uid: string) => irc.users.get(uid)?.nick;

    bot.addCmd(
      'disconnect',
      {
        help: 'Closes the link to a network.\nThe network stays down until someone uses connect or rehashes.',
        args: { network: 'network' },
        examples: ['disconnect othernet'],
        permission: 'networks.disconnect',
      },
      (irc, source, _args, { network }) => {
        // The reply goes first, because it may have to travel over that link.
        irc.reply(`Done. ${network.name} stays down until connect or a rehash.`);
        network.disconnect(`Disconnected by ${nickOf(irc, source)}`);
      },
    );

    bot.addCmd(
      'autoconnect',
      {
        help: 'Sets how many seconds Trestle waits before it tries a lost link again.\nWith a number below 1, it does not try. The next rehash brings back the value in the config.',
        args: { network: 'network', seconds: 'integer' },
        examples: ['autoconnect othernet 30', 'autoconnect othernet -1'],
        permission: 'networks.autoconnect',
      },
      (irc, _source, _args, { network, seconds }) => {
        network.setAutoconnect(seconds);
        irc.reply(`Done. Autoconnect for ${network.name} is ${seconds < 1 ? 'off' : `${seconds} s`}.`);
      },
    );

    bot.addCmd(
      'remote',
      {
        help: 'Runs a command on another network, and shows its replies here.\nYou keep the permissions that you have here, but you do not count as a member of any channel there. To reach another bot than the main one, name its service with --service.',
        args: { network: 'network', command: 'text' },
        flags: { service: 'word' },
        examples: ['remote othernet status', 'remote --service automode othernet listacc #chat'],
        handlerPermissions: {
          'networks.remote': 'for any network',
          'networks.remote.<network>[.<service>[.<command>]]': 'for one network, service or command',
        },
      },
      (irc, source, _args, { network, command, service: asked = bot.name }, { channel }) => {
        // PyLink called the main service `pylink`, so that name works too.
        const name = asked.toLowerCase().replace(/^pylink$/, bot.name);
        const base = `networks.remote.${network.name}`;
        const narrower = (service: string) => [`${base}.${service}`, `${base}.${service}.${command.split(' ', 1)[0]}`];
        if (name !== bot.name || !irc.hasPermission(source, narrower('pylink')))
          irc.checkPermissions(source, ['networks.remote', base, ...narrower(name)]);
        const home = irc.users.get(source)?.origin?.network;
        if (home && plugin.trestle.networks.has(home)) throw new TrestleError('One remote cannot run another.');
        if (network === irc) throw new TrestleError(`You are on ${irc.name}: send the command itself.`);
        const service = plugin.services.get(name);
        if (!service) throw new TrestleError(`${asked} is none of ${[...plugin.services.keys()].join(', ')}.`);
        service.runCommand(irc, source, command, { channel, network });
      },
    );

    bot.addCmd(
      'reloadproto',
      {
        help: 'Loads the code of a protocol module again.\nA link that is up keeps the old code. To give it the new code, use disconnect and then connect.',
        args: { protocol: 'word' },
        permission: 'networks.reloadproto',
      },
      async (irc, _source, _args, { protocol }) => {
        const networks = await plugin.trestle.reloadProtocol(protocol);
        irc.reply(`Done. It applies from the next link${networks.length > 0 ? ` of ${networks.join(', ')}` : ''}.`);
      },
    );
  },
});
