import type { Dialect, ErrorAdvice } from 'trestle-irc/protocol';
import type { Ts6Link } from './config.ts';
import type { IrcdVariant } from './variant.ts';

export const ERROR_ADVICE: ErrorAdvice = [
  [/Invalid credentials|Invalid password/i, 'sendpass must equal accept_password in its connect block'],
  [/Invalid servername/, 'hostname must equal the name of one of its connect blocks'],
  [/Invalid host/, "host in its connect block must be this machine's address, or that of bindhost"],
  [/Invalid (fingerprint|certificate)/, 'fingerprint in its connect block must be that of ssl_certfile'],
  [/requires SSL/, 'set ssl to true, and port to one of its sslport'],
  [/SID (Exists|already exists)/i, 'choose a sid that no other server has'],
  [/Server (.* )?Exists|already exists/i, 'choose a hostname that no other server has, or stop the other copy'],
  [/hub_mask|Leafed/i, 'add hub_mask = "*" to its connect block'],
  [/TS delta/i, 'set the clocks of both machines by NTP'],
  [/Bad Nickname/i, "set maxnicklen to the IRCd's nick length"],
];

export function handshake(link: Ts6Link, variant: IrcdVariant): Pick<Dialect, 'start' | 'handshake' | 'ping'> {
  const { me, config } = link;
  const offered = new Set<string>();
  let pass: readonly string[] = [];

  const ping = () => link.sendKeepalive(me.sid, 'PING', [me.name, link.uplink?.sid ?? me.sid]);

  function register(name: string, description: string): void {
    const [password = '', , , sid] = pass;
    const missing = variant.requiredCapabs.filter((token) => !offered.has(token));
    if (!sid || missing.length > 0) {
      const lack = sid ? missing.join(', ') : 'TS6';
      link.fail(`the uplink does not offer ${lack}, so it is no ${config.ircd}: check protocol and ircd`);
      return;
    }
    const { capabilities = [] } = variant.declaration;
    link.declare({
      ...variant.declaration,
      capabilities: offered.has('STAG') ? [...capabilities, 'tags'] : capabilities,
    });
    link.authenticate({ password, sid, name, description });
    link.send('', 'SVINFO', [6, 6, 0], String(link.now()));
    ping();
  }

  return {
    ping,

    start() {
      link.send('', 'PASS', [config.sendpass, 'TS', 6], me.sid);
      link.send('', 'CAPAB', [], variant.capabs.join(' '));
      link.send('', 'SERVER', [me.name, 1], me.description);
    },

    handshake({ command, params }) {
      if (command === 'PASS') pass = params;
      else if (command === 'CAPAB') for (const token of params.join(' ').split(' ')) offered.add(token);
      else if (command === 'SERVER') register(params[0] ?? '', params.at(-1) ?? '');
    },
  };
}
