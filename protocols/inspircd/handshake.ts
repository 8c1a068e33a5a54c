import type { Dialect, ErrorAdvice } from 'trestle-irc/protocol';
import type { Capab } from './capab.ts';
import { INSPIRCD_3, INSPIRCD_4, type InspircdLink } from './config.ts';

export const ERROR_ADVICE: ErrorAdvice = [
  [/Mismatched server name or password/, 'hostname must equal the name in its <link> block, and sendpass its recvpass'],
  [/to a client port/, 'set port to one that it binds with type="servers"'],
  [/Server ID .* already exists/, 'choose a sid that no other server has'],
  [/already exists/, 'choose a hostname that no other server has, or stop the other copy'],
  [/clocks are out/, 'set the clocks of both machines by NTP'],
];

export function handshake(link: InspircdLink, capab: Capab): Pick<Dialect, 'start' | 'handshake'> {
  const { me, config } = link;
  let negotiated = false;

  function agreeOnVersion(theirs: number): void {
    capab.uplinkVersion = theirs;
    if (!(theirs >= INSPIRCD_3)) link.fail(`the uplink speaks protocol ${theirs}; Trestle needs InspIRCd 3 or later`);
    else if (theirs < INSPIRCD_4 && config.target_version === 'insp4')
      link.fail('the uplink is InspIRCd 3: remove target_version, or set it to insp3');
    else if (theirs < capab.version) {
      capab.version = theirs;
      link.send('', 'CAPAB', ['START', theirs]);
    }
  }

  function sendServer(): void {
    negotiated = true;
    capab.declare();
    // We send no module or mode lists, so the uplink has none to compare with its own.
    link.send('', 'CAPAB', ['END']);
    const hops = capab.version === INSPIRCD_3 ? [0] : [];
    link.send('', 'SERVER', [me.name, config.sendpass, ...hops, me.sid], me.description);
  }

  function burst(): void {
    const info =
      capab.version === INSPIRCD_3
        ? {
            version: `${link.version}. ${me.name} :IRC services`,
            fullversion: `${link.version}. ${me.name} :[${me.sid}] IRC services`,
          }
        : { rawbranch: link.version, customversion: 'IRC services' };
    link.send(me.sid, 'BURST', [link.now()]);
    for (const [key, value] of Object.entries({ ...info, rawversion: link.version }))
      link.send(me.sid, 'SINFO', [key], value);
    link.send(me.sid, 'ENDBURST', []);
  }

  return {
    start: () => link.send('', 'CAPAB', ['START', capab.version]),

    handshake({ command, params }) {
      const [first = '', second = ''] = params;
      if (command === 'CAPAB' && first === 'START') agreeOnVersion(Number(second));
      else if (command === 'CAPAB' && first === 'END') sendServer();
      else if (command === 'CAPAB') capab.read(first, second);
      else if (command === 'SERVER' && negotiated && params.length >= 4) {
        link.authenticate({
          name: first,
          password: second,
          sid: params.at(-2) ?? '',
          description: params.at(-1) ?? '',
        });
        burst();
      }
    },
  };
}
