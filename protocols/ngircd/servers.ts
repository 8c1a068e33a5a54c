import { type Encoders, hopsTo, type Link, nameOf, type Row, row, type Server } from 'trestle-irc/protocol';

/** Each side of the link numbers its own servers, and a new user names their server by that token. */
export class ServerTokens {
  readonly theirs = new Map<string, Server>();
  readonly ours = new Map<Server, number>();
  /** The token that each side uses for its own server. */
  static readonly FIRST = 1;
  last = ServerTokens.FIRST;

  assign(server: Server): number {
    this.ours.set(server, ++this.last);
    return this.last;
  }

  of(server: Server): number {
    return this.ours.get(server) ?? ServerTokens.FIRST;
  }
}

/** ngIRCd does not remove the servers behind one that splits, so each gets its own SQUIT, the farthest first. */
function announceSplits(link: Link, tokens: ServerTokens, text: string): void {
  for (const server of [...tokens.ours.keys()].reverse()) {
    if (link.servers.get(server.sid) === server) continue;
    tokens.ours.delete(server);
    link.send(link.me.name, 'SQUIT', [server.name], text);
  }
}

/** Another server's SID is its name. There is no end-of-burst line: its first PING or PONG comes after all its state. */
export function serverRows(link: Link, tokens: ServerTokens): Record<string, Row> {
  const { events, me } = link;

  return {
    SERVER: row('server', 4, (uplink, [name, , token, description]) => {
      const server = events.server(uplink, name, name, description);
      if (!server.internal) tokens.theirs.set(token, server);
      // The PONG will mark the end of the new server's burst. A server inside another's burst needs no PING.
      if (!uplink.bursting) link.send(me.name, 'PING', [me.name], name);
    }),

    SQUIT: row('anyOrGone', 1, (source, [name, text = '']) => {
      const server = link.server(name);
      if (server === me || server === link.uplink) return link.fail(`the uplink ended the link: ${text}`);
      events.squit(source === server ? (server.uplink ?? source) : source, server, text);
      // An oper's SQUIT is only a request, until the server's own side confirms it.
      if (server.internal) announceSplits(link, tokens, text);
      for (const [token, other] of tokens.theirs) if (!link.servers.has(other.sid)) tokens.theirs.delete(token);
    }),

    PING: row('any', 1, (source, [origin, target]) => {
      const server = target === undefined ? me : link.server(target);
      if (server.internal) link.sendKeepalive(server.name, 'PONG', [nameOf(source)], origin);
      if (source.kind === 'server') events.endBurst(source);
    }),

    PONG: row('server', 0, (server) => events.endBurst(server)),
  };
}

export const serverEncoders = (link: Link, tokens: ServerTokens): Pick<Encoders, 'spawnServer' | 'squit'> => ({
  spawnServer(server) {
    const params = [server.name, hopsTo(server), tokens.assign(server)];
    link.send((server.uplink ?? link.me).name, 'SERVER', params, server.description);
  },
  squit(_, server, text) {
    if (server === link.me) link.send(server.name, 'SQUIT', [server.name], text);
    else announceSplits(link, tokens, text);
  },
});
