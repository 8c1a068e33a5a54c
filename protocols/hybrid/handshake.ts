import type { Ts6Family } from 'trestle-irc/dialects';
import type { Dialect, ErrorAdvice } from 'trestle-irc/protocol';
import type { HybridLink } from './config.ts';
import { declarationFor } from './declaration.ts';

export const ERROR_ADVICE: ErrorAdvice = [
  [/No connect \{\} block/, 'hostname must equal the name of one of its connect blocks'],
  [/AOP\/QOP/, 'add hostname to its service block, or set use_owner and use_admin as in its channel block'],
  [/Use a different port/, 'set port to one that is not for clients alone'],
  [/leaf not a hub/, 'set hub = yes in its serverinfo block'],
  [/Server ID already exists/i, 'choose a sid that no other server has'],
  [/Invalid certificate/, 'tls_certificate_fingerprint in its connect block must be that of ssl_certfile'],
];

const OUR_CAPABS = 'CLUSTER DLN ENCAP EOB HOP KLN KNOCK MLOCK RHOST TBURST UNDLN UNKLN';

export function handshake(link: HybridLink, family: Ts6Family): Pick<Dialect, 'start' | 'handshake' | 'ping'> {
  const { me, config } = link;
  const offered = new Set<string>();
  let password = '';

  function register([name = '', , sid = '', , description]: readonly string[]): void {
    if (description === undefined || !offered.has('RHOST')) {
      link.fail('the uplink is no ircd-hybrid, or one too old to send its SID in SERVER: check protocol');
      return;
    }
    link.declare(declarationFor(offered, family));
    link.authenticate({ password, sid, name, description });
    link.send(me.sid, 'SVINFO', [6, 6, 0], String(link.now()));
    link.send(me.sid, 'EOB', []);
  }

  return {
    ping: () => link.sendKeepalive(me.sid, 'PING', [me.name]),

    start() {
      link.send('', 'PASS', [config.sendpass]);
      link.send('', 'CAPAB', [], OUR_CAPABS + (config.use_owner ? ' QOP' : '') + (config.use_admin ? ' AOP' : ''));
      link.send('', 'SERVER', [me.name, 1, me.sid, '+'], me.description);
    },

    handshake({ command, params }) {
      if (command === 'PASS') password = params[0] ?? '';
      else if (command === 'CAPAB') for (const token of params.join(' ').split(' ')) offered.add(token);
      else if (command === 'SERVER') register(params);
    },
  };
}
