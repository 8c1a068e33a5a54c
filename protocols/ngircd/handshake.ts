import type { Dialect, ErrorAdvice, Link, Server } from 'trestle-irc/protocol';
import { declarationFor } from './declaration.ts';

export const ERROR_ADVICE: ErrorAdvice = [
  [/Bad password/, 'sendpass must equal MyPassword in its [Server] block'],
  [/Server not configured/, 'hostname must equal Name in one of its [Server] blocks'],
  [/already registered/, 'choose a hostname that no other server has, or stop the other copy'],
];

/**
 * The IRC+ extensions that we need: CHANINFO (C), 005 lines in the handshake (H), lists in the burst (L), METADATA (M),
 * and statuses beyond op and voice (X).
 */
const EXTENSIONS = 'CHLMX';
const END_OF_HANDSHAKE = '376';

export function handshake(link: Link, linked: (uplink: Server) => void): Pick<Dialect, 'start' | 'handshake' | 'ping'> {
  const { me, config } = link;
  const support = new Map<string, string>();
  let pass: readonly string[] = [];
  let server: readonly string[] = [];

  function checkExtensions(): void {
    const offered = pass[2]?.split(':')[1] ?? '';
    if (![...EXTENSIONS].every((letter) => offered.includes(letter)))
      link.fail('the uplink does not offer the IRC+ extensions, so it is no ngIRCd: check protocol');
  }

  function register(): void {
    const name = server[0];
    if (!name) {
      link.fail('the uplink did not name itself: check protocol');
      return;
    }
    link.declare(declarationFor(support));
    linked(link.authenticate({ password: pass[0] ?? '', sid: name, name, description: server.at(-1) ?? '' }));
    link.send(me.name, END_OF_HANDSHAKE, ['*'], 'End of the handshake');
  }

  return {
    ping: () => link.sendKeepalive(me.name, 'PING', [me.name]),

    start() {
      link.send('', 'PASS', [config.sendpass, '0210-IRC+', `${link.version.replace('-', '|')}:${EXTENSIONS}`]);
      link.send('', 'SERVER', [me.name, 1], me.description);
    },

    handshake({ command, params }) {
      if (command === 'PASS') pass = params;
      else if (command === 'SERVER') {
        server = params;
        checkExtensions();
      } else if (command === '005') {
        for (const [token = '', value = ''] of params.map((word) => word.split('='))) support.set(token, value);
      } else if (command === END_OF_HANDSHAKE) register();
    },
  };
}
