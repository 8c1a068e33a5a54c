import { type Dialect, type Encoders, type ErrorAdvice, hopsTo, type Row, row } from 'trestle-irc/protocol';
import { configProblem, type P10Link } from './config.ts';
import { declarationOf } from './declaration.ts';
import { CAPACITY, numericOf, sidOf } from './numerics.ts';
import { tokenSender } from './wire.ts';

export const ERROR_ADVICE: ErrorAdvice = [
  [/passwd mismatch/i, 'sendpass must equal password in its Connect block, and have at most 20 characters'],
  [
    /No Connect block|No conf line|No C:line/i,
    "hostname must name one of its Connect blocks, whose host must be this machine's address",
  ],
  [/user port/, 'set port to one with server = yes'],
  [/numeric collision|check server number/i, 'choose a sid and a sidrange that no other server has'],
  [/already exists|Ghost loop|Redundant link/i, 'choose a hostname that no other server has, or stop the other copy'],
  [/Leaf-only|Too many hops|not allowed to hub|Non-Hub/i, 'add hub; to its Connect block'],
  [/SSL connection error/, 'set ssl to true, or port to one without TLS'],
  [/I'm a leaf/, 'set its feature HUB to TRUE'],
];

/** These flags say that we are a hub (h) and a services server (s), and that we support IPv6 (6). */
const OUR_FLAGS = '+hs6';

export function handshake(link: P10Link): Pick<Dialect, 'start' | 'handshake' | 'ping'> {
  const { me, config } = link;
  let password = '';

  function register(params: readonly string[]): void {
    const [name = '', , , , version = '', numeric] = params;
    if (!numeric || !/^[JP]10$/.test(version)) {
      link.fail('the uplink does not speak P10: check protocol');
      return;
    }
    link.declare(declarationOf(link));
    link.authenticate({ password, sid: sidOf(numeric), name, description: params.at(-1) ?? '' });
    tokenSender(link)(me, 'EB', []);
  }

  return {
    ping: () => link.sendKeepalive('', numericOf(me), ['G'], me.name),

    start() {
      const problem = configProblem(link);
      if (problem) return link.fail(problem);
      // Between two servers without RELIABLE_CLOCK, the one that started later takes the other's time.
      const params = [me.name, 1, link.now(), link.now(), 'J10', numericOf(me) + CAPACITY, OUR_FLAGS];
      link.send('', 'PASS', [], config.sendpass);
      link.send('', 'SERVER', params, me.description);
    },

    handshake({ command, params }) {
      if (command === 'PASS') password = params[0] ?? '';
      else if (command === 'SERVER') register(params);
    },
  };
}

export function serverRows(link: P10Link, squit: Row): Record<string, Row> {
  const { events, me } = link;

  return {
    SERVER: row('server', 7, (uplink, params) => {
      const server = events.server(uplink, sidOf(params[5]), params[0], params.at(-1) ?? '');
      // J10 marks a server that is about to burst. One inside another's burst is done when that burst ends.
      if (!params[4].startsWith('J') && !uplink.bursting) events.endBurst(server);
    }),

    END_OF_BURST: row('server', 0, (server) => {
      if (server === link.uplink) tokenSender(link)(me, 'EA', []);
      events.endBurst(server);
    }),

    // The time of the link stands between the name and the reason.
    SQUIT: { ...squit, run: (source, params, line) => squit.run(source, params.toSpliced(1, 1), line) },

    PING: row('any', 1, (_, [origin, target]) => {
      const named = link.findServer(target ?? '');
      const server = named?.internal ? named : me;
      link.sendKeepalive('', numericOf(server), ['Z', server.name], origin);
    }),

    PONG: row('any', 0, () => {}),
  };
}

type ServerEncoders = Pick<Encoders, 'spawnServer' | 'squit' | 'operNotice'>;

export function serverEncoders(link: P10Link): ServerEncoders {
  const send = tokenSender(link);

  return {
    // The version is P10, not J10, because during a burst the IRCd would add a member twice if named twice.
    spawnServer(server) {
      const params = [server.name, hopsTo(server), 0, link.now(), 'P10', numericOf(server) + CAPACITY, '+h6'];
      send(server.uplink ?? link.me, 'S', params, server.description);
    },

    squit: (_, server, text) => send(link.me, 'SQ', [server.name, 0], text),
    operNotice: (source, text) => send(source, 'WA', [], text),
  };
}
