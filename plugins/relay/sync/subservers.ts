import type { Actor, Relay } from '../context.ts';
import type { Site } from '../state/site.ts';
import { subserverName } from '../translate/names.ts';
import { repeatLastWords } from './crossings.ts';

/** The SID of the server on `site` that stands for `home`. Where there can be none, Trestle's own stands in. */
export function subserverFor(relay: Relay, site: Site, home: Site): string {
  const { irc } = site;
  const known = site.servers.get(home.name);
  if (known && irc.servers.get(known.sid) === known) return known.sid;
  if (site === home || site.heldBack.has(home.name) || !irc.supports('spawnServer')) return irc.sid;
  const { server_suffix, endburst_delay } = site.config;
  const name = subserverName(home.name, server_suffix);
  const description = `Relay of ${home.irc.netname}`;
  const server =
    relay.attempt(site, `introduce ${name}, so its users will be on Trestle's own server`, () =>
      irc.proto.spawnServer({ name, description, origin: home.name, burstSeconds: endburst_delay }),
    ) ?? irc.servers.get(irc.sid);
  if (server) site.servers.set(home.name, server);
  return server?.sid ?? irc.sid;
}

/** Who acts on `site` for someone on `home`: their clone, or else the subserver. */
export function deputyFor(relay: Relay, site: Site, home: Site, actor: Actor): string {
  return (actor.kind === 'user' && site.cloneOf(actor)?.user.uid) || subserverFor(relay, site, home);
}

/** Removes a network's subserver and all its clones from `site`. */
export function withdraw(relay: Relay, site: Site, network: string, reason: string): void {
  const { irc } = site;
  const server = site.servers.get(network);
  site.servers.delete(network);
  if (server?.origin && irc.servers.get(server.sid) === server)
    relay.attempt(site, `split off ${server.name}`, () => irc.proto.squit(irc.sid, server.sid, reason));
  for (const clone of site.clones()) {
    if (clone.home.name !== network) continue;
    site.forget(clone);
    if (site.has(clone.user)) relay.attempt(site, `remove ${clone.nick}`, () => irc.proto.quit(clone.user.uid, reason));
    repeatLastWords(relay, site, clone.user);
  }
  if (server) repeatLastWords(relay, site, server);
}

/** Removes the subservers of the networks that `site` no longer shares a channel with. */
export function pruneSubservers(relay: Relay, site: Site): void {
  const partners = new Set(
    relay.table.endsOn(site.name).flatMap(({ shared }) => shared.ends.map((end) => end.network)),
  );
  for (const network of site.servers.keys())
    if (!partners.has(network)) withdraw(relay, site, network, 'No channel is shared any more');
}
