import type { Irc, Plugin, User } from 'trestle-irc';

const RELOAD_KEY = 'handover';
type SavedClients = readonly (readonly [network: string, uid: string, ts: number])[];

/** The clients that `spawnclient` made. They outlast a reload, and quit when the plugin is unloaded. */
export function trackSpawnedClients(plugin: Plugin): WeakSet<User> {
  const { store, trestle } = plugin;
  const spawned = new WeakSet<User>();
  for (const [network, uid, ts] of store.get<SavedClients>(RELOAD_KEY) ?? []) {
    const user = trestle.networks.get(network)?.users.get(uid);
    if (user?.ts === ts) spawned.add(user);
  }
  store.delete(RELOAD_KEY);

  const spawnedOn = (irc: Irc) => [...(irc.servers.get(irc.sid)?.users ?? [])].filter((user) => spawned.has(user));
  plugin.onUnload((reason) => {
    const all = [...trestle.networks.values()].flatMap((irc) => spawnedOn(irc).map((user) => ({ irc, user })));
    if (reason === 'unload') for (const { irc, user } of all) irc.proto.quit(user.uid, 'Plugin unloaded');
    if (reason === 'reload')
      store.set(
        RELOAD_KEY,
        all.map(({ irc, user }) => [irc.name, user.uid, user.ts]),
      );
  });
  return spawned;
}
