import { TrestleError } from '../errors.ts';
import type { HolderClient } from '../holder/holder-client.ts';
import type { Core } from '../host/core.ts';
import { linkKeysOf } from '../network/connector.ts';
import type { Network } from '../network/network.ts';
import type { ProtocolDefinition } from '../network/protocol.ts';
import { MAX_NEGOTIATION_LINES, Session } from '../network/session.ts';
import type { Service } from '../services/service.ts';
import type { Dial } from '../wire/transport.ts';
import type { SavedLink } from './format.ts';
import { restoreState, saveState } from './state.ts';

/** The network's session, if it is a server link. */
export const linkOf = ({ connector: { session } }: Network): Session | undefined =>
  session instanceof Session ? session : undefined;

/** Why the network must connect afresh in a restart, if it must. */
export function whyNotSavable(irc: Network): string | undefined {
  const session = linkOf(irc);
  if (!session) return 'it is a bot connection';
  if (!irc.connected) return 'it was still linking';
  if (!session.dialect.save) return `the protocol module ${irc.protocol} cannot save its state`;
  return session.negotiation.length < MAX_NEGOTIATION_LINES ? undefined : 'its handshake was too long to keep';
}

export function configuredIdentity(irc: Network, service: Service | undefined): string {
  const { ident, host, realname } = service?.config.on(irc.name) ?? {};
  return JSON.stringify([ident, host, realname]);
}

/**
 * Saves a link, and ends its session without closing its connection. `identities` has the `configuredIdentity` of each
 * service. If this throws, the session is still open.
 */
export function saveLink(
  irc: Network,
  session: Session,
  { core, holder, identities }: { core: Core; holder: HolderClient; identities: ReadonlyMap<string, string> },
): SavedLink {
  const socket = holder.socketOf(session.transport);
  const config: Record<string, unknown> = session.linkedWith;
  const keys = linkKeysOf(session.linkedWith, session.protocol);
  const saved = {
    socket,
    linkedAt: irc.stats.linkedAt,
    settings: Object.fromEntries(keys.map((key) => [key, config[key] ?? null])),
    negotiation: session.negotiation,
    // A copy is made here so that data which JSON cannot hold costs this link alone.
    module: JSON.parse(JSON.stringify(session.dialect.save?.() ?? null)),
    state: saveState(session.state),
    unread: Buffer.concat([...session.framer.partial, ...holder.heldInputOf(socket)]).toString('base64'),
    unconfirmed: session.crossings.unconfirmedChannels,
    logins: core.logins.save(irc),
    bots: core.presence.save(irc).map(({ service, ...bot }) => ({ ...bot, configured: identities.get(service) ?? '' })),
  };
  session.abandon();
  return { ...saved, awaitedPongs: session.barriers.awaitedPongs };
}

/** Opens a session on the held connection, and brings its protocol module to where it was after the handshake. */
function repeatHandshake(irc: Network, protocol: ProtocolDefinition, saved: SavedLink, holder: HolderClient): Session {
  let isMuted = true;
  const dial: Dial = (_endpoint, events) => {
    const transport = holder.resume(saved.socket, events, Buffer.from(saved.unread, 'base64'));
    const { write } = transport;
    // The uplink has had our side of the handshake already.
    return Object.assign(transport, { write: (bytes: Buffer) => isMuted || write(bytes) });
  };
  const session = irc.connector.resume(protocol, dial, saved.linkedAt);
  session.dialect.start();
  for (const line of saved.negotiation) session.dispatcher.dispatch(line);
  if (session.ended || !session.uplink)
    throw new TrestleError('the protocol module did not accept its handshake again');
  session.negotiation.push(...saved.negotiation);
  session.writer.finish();
  session.barriers.expectPongs(saved.awaitedPongs);
  isMuted = false;
  return session;
}

/** Resumes a link. Returns the changed keys that must wait for the next one. If this throws, the caller must relink. */
export function restoreLink(irc: Network, saved: SavedLink, core: Core, holder: HolderClient): string[] {
  const { connector, config } = irc;
  const { definition } = connector;
  if (saved.settings.protocol !== config.protocol || 'kind' in definition)
    throw new TrestleError('its protocol has changed');
  const settings = Object.entries(saved.settings).map(([key, value]) => [key, value ?? undefined]);
  connector.useProtocol({ ...config, ...Object.fromEntries(settings) }, definition);
  try {
    const session = repeatHandshake(irc, definition, saved, holder);
    if (!session.dialect.save) throw new TrestleError(`the protocol module ${irc.protocol} cannot restore its state`);
    restoreState(session.state, saved.state);
    for (const ban of saved.state.serverBans) session.events.serverBan(session.me, ban);
    session.dialect.restore?.(saved.module);
    for (const name of saved.unconfirmed) session.crossings.treatAsUnconfirmed(name);
    session.attachDiagnosis();
    core.presence.restore(irc, saved.bots);
    core.logins.restore(irc, saved.logins);
    core.logins.recheckAndWatch([irc], core.hooks);
    return connector.reconfigure(config, definition);
  } finally {
    connector.useProtocol(config, definition);
  }
}
