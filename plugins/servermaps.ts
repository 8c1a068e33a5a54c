import { definePlugin, type Irc, type Server, TrestleError } from 'trestle-irc';

type Networks = ReadonlyMap<string, Irc>;

const label = (server: Server, depth: number) => `${'    '.repeat(depth)}\x02${server.name}\x02[${server.sid}]`;
const downlinksOf = (server: Server) => [...server.downlinks].sort((a, b) => a.name.localeCompare(b.name));

/** Lists another network's servers without user counts, and leaves out Relay's own subservers. */
function* relayedRows(parent: Server, depth: number): Iterable<string> {
  for (const server of downlinksOf(parent)) {
    if (server.origin !== undefined) continue;
    yield `${label(server, depth)} (via Relay)`;
    yield* relayedRows(server, depth + 1);
  }
}

/** Lists a server and those behind it. A Relay subserver for a network in `expandable` also lists that network's. */
function* rows(irc: Irc, server: Server, depth: number, expandable: Networks): Iterable<string> {
  const share = ((100 * server.users.size) / Math.max(irc.users.size, 1)).toFixed(1);
  yield `${label(server, depth)}: ${server.users.size} user(s) (${share}%) {hopcount: ${depth}}`;
  for (const downlink of downlinksOf(server)) yield* rows(irc, downlink, depth + 1, expandable);
  const remote = server.origin === undefined ? undefined : expandable.get(server.origin);
  const root = remote?.servers.get(remote.sid);
  if (root) yield* relayedRows(root, depth + 1);
}

function show(irc: Irc, source: string, network: Irc, expandable: Networks): void {
  if (!irc.maySeeNetwork(source, network.name)) throw new TrestleError(`There is no network ${network.name}.`);
  const root = network.connected && network.servers.get(network.sid);
  if (!root) throw new TrestleError(`The network ${network.name} is not connected.`);
  const [users, servers] = [network.users.size, network.servers.size];
  const total = `${users} users on ${servers} servers, ${(users / servers).toFixed(1)} on average.`;
  for (const line of [...rows(network, root, 0, expandable), total]) irc.reply(line, { private: true });
}

export default definePlugin({
  name: 'servermaps',
  setup(plugin) {
    plugin.addDefaultPermissions({ $ircop: ['servermaps.localmap'] });

    plugin.mainBot.addCmd(
      'map',
      {
        help: "Draws the tree of a network's servers, and of the networks that share channels with it.\nWithout a network, it draws this one.",
        args: { network: 'network?' },
        permission: 'servermaps.map',
      },
      (irc, source, _args, { network = irc }) => {
        const shown = plugin.trestle.networks.filter(({ name }) => irc.maySeeNetwork(source, name));
        show(irc, source, network, shown);
      },
    );

    plugin.mainBot.addCmd(
      'localmap',
      {
        help: "Draws the tree of a network's servers, with their user counts.\nWithout a network, it draws this one.",
        args: { network: 'network?' },
        permission: 'servermaps.localmap',
      },
      (irc, source, _args, { network = irc }) => show(irc, source, network, new Map()),
    );
  },
});
