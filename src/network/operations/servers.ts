import { serverRecord } from '../../state/change-context.ts';
import { isServerName } from '../../state/server-name.ts';
import { oneLine } from '../../wire/line.ts';
import type { Checks } from './checks.ts';
import type { Operations } from './operations.ts';

const SID_CHARS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ';

function* expand(range: string): Iterable<string> {
  const at = range.indexOf('#');
  if (at < 0) yield range;
  // A SID starts with a digit.
  else for (const char of at === 0 ? SID_CHARS.slice(0, 10) : SID_CHARS) yield* expand(range.replace('#', char));
}

function chooseSid(checks: Checks, wanted: string | undefined): string {
  const { link } = checks;
  const custom = link.dialect.sids?.();
  const isFree = (sid: string) => !link.servers.has(sid);
  if (wanted !== undefined) {
    const legal = custom ? [...custom].includes(wanted) : /^[0-9][0-9A-Z]{2}$/.test(wanted);
    return legal && isFree(wanted) ? wanted : checks.refuse(`The SID ${wanted} is in use or not valid`);
  }
  const { sidrange } = link.config;
  for (const sid of custom ?? (sidrange ? expand(sidrange) : [])) if (isFree(sid)) return sid;
  return checks.refuse('No SID is free for another server: set or widen sidrange');
}

export function serverOperations(
  checksForLink: () => Checks,
): Pick<Operations, 'spawnServer' | 'squit' | 'operNotice' | 'raw'> {
  return {
    spawnServer({ name, sid, description, uplink, origin, burstSeconds = 0 }) {
      const checks = checksForLink();
      const { link } = checks;
      const encode = checks.encoder('spawnServer');
      const parent = checks.ownServer(uplink ?? link.me.sid);
      if (!isServerName(name)) checks.refuse(`${JSON.stringify(name)} is not a valid server name`);
      if (link.findServer(name)) checks.refuse(`The server ${name} exists already`);
      const text = checks.text(description ?? link.me.description, parent, name) || name;
      const server = link.events.server(parent, chooseSid(checks, sid), name, text);
      serverRecord(link.state, server).origin = origin;
      encode(server);
      const endBurst = () => link.servers.get(server.sid) === server && link.dialect.outgoing.endBurst?.(server);
      if (burstSeconds > 0) link.after(burstSeconds, endBurst);
      else endBurst();
      return server;
    },

    squit(sourceId, sid, reason) {
      const checks = checksForLink();
      const encode = checks.encoder('squit');
      const source = checks.ownActor(sourceId);
      const server = checks.ownServer(sid);
      if (server === checks.link.me) checks.refuse("Use disconnect to remove Trestle's own server");
      const text = checks.text(reason, source, server.name) || server.name;
      checks.link.events.squit(source, server, text);
      // A source behind the split server has left with it, so the SQUIT comes from that server's uplink.
      const stays = checks.link.servers.has(source.kind === 'user' ? source.server.sid : source.sid);
      encode(stays ? source : (server.uplink ?? source), server, text);
    },

    operNotice(sourceId, notice) {
      const checks = checksForLink();
      const { link } = checks;
      const source = checks.ownActor(sourceId);
      if (!notice) return;
      const encode = checks.encoder('operNotice');
      const text = checks.text(notice, source, link.me.name);
      link.emit(source.id, 'OPER_NOTICE', { text, ts: link.now() });
      encode(source, text);
    },

    raw(line) {
      checksForLink().link.sendLine(oneLine(line));
    },
  };
}
