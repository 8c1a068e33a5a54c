import type { Irc, Plugin, User } from 'trestle-irc';

const HANDOVER = 'handover';
type Handover = readonly (readonly [network: string, uid: string, ts: number])[];

/** The clients that `spawnclient` made. They outlast a reload, and quit when the plugin is unloaded. */
export function keepPuppets(plugin: Plugin): WeakSet<User> {
  const { store, trestle } = plugin;
  const puppets = new WeakSet<User>();
  for (const [network, uid, ts] of store.get<Handover>(HANDOVER) ?? []) {
    const user = trestle.networks.get(network)?.users.get(uid);
    if (user?.ts === ts) puppets.add(user);
  }
  store.delete(HANDOVER);

  const puppetsOn = (irc: Irc) => [...(irc.servers.get(irc.sid)?.users ?? [])].filter((user) => puppets.has(user));
  plugin.onUnload((reason) => {
    const all = [...trestle.networks.values()].flatMap((irc) => puppetsOn(irc).map((user) => ({ irc, user })));
    if (reason === 'unload') for (const { irc, user } of all) irc.proto.quit(user.uid, 'Plugin unloaded');
    if (reason === 'reload')
      store.set(
        HANDOVER,
        all.map(({ irc, user }) => [irc.name, user.uid, user.ts]),
      );
  });
  return puppets;
}
