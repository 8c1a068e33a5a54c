import type { Capability, Declaration, Dialect, ErrorAdvice, Link } from 'trestle-irc/protocol';
import { mergeArgument } from './merging.ts';
import { channelModes, extbans, userModes } from './modes.ts';
import { storedArgument } from './stored.ts';

const PROTOCOL_VERSION = 6100;

// The IRCd ignores all after PROTOCTL's 15th parameter. VHP is left out, because it causes a SETHOST with each +x.
const OUR_TOKENS = 'NOQUIT NICKv2 SJOIN SJ3 UMODE2 NICKIP ESVID TKLEXT TKLEXT2 MLOCK MTAGS NEXTBANS SJSBY'.split(' ');

export const ERROR_ADVICE: ErrorAdvice = [
  [/Authentication failed/, 'sendpass must equal the password in its link block'],
  [
    /No link block|link block|Link denied \(No/i,
    "hostname must name a link block whose mask covers this machine's address",
  ],
  [
    /Certificate verification/,
    'set ssl_certfile to a certificate that it trusts, or turn verify-certificate off there',
  ],
  [/need to use TLS|Not using TLS/, 'set ssl to true, and port to a listener with the tls option'],
  [/TLS-only port/, 'set ssl to true'],
  [/for clients only/, 'set port to a listener without the clientsonly option'],
  [/SID collision|SID .* already/, 'choose a sid that no other server has'],
  [
    /Server Exists|already exists|Old link dropped/i,
    'choose a hostname that no other server has, or stop the other copy',
  ],
  [/Bad ulines/, 'give every server of the network the same ulines block'],
  [/clock/i, 'set the clocks of both machines by NTP'],
];

const CAPABILITIES: readonly Capability[] = [
  'statusMessages',
  'addressBans',
  'nickBans',
  'nickHolds',
  'logout',
  'changeHost',
  'changeIdent',
  'changeRealname',
  'changeOwnHost',
  'changeOwnIdent',
  'changeOwnRealname',
  'changeUserModes',
];

const LIMITS: Declaration['limits'] = {
  modesPerLine: 12,
  modeArgumentLength: 190,
  keyLength: 23,
  nickLength: 30,
  identLength: 10,
  hostLength: 63,
  realnameLength: 50,
  channelLength: 32,
  topicLength: 360,
  kickLength: 307,
  awayLength: 307,
  // A linked server may use the slash, which no local user can.
  nickChars: /[A-}0-9/-]/,
  // The IRCd kills a client that has one of these nicks.
  reservedNicks: ['irc', 'ircd'],
  identChars: /[A-Za-z0-9~._-]/,
  hostChars: /[A-Za-z0-9.:/_-]/,
  // The IRCd's own users could not join a channel whose name has any other character.
  channelChars: /[^\0- ,:]/,
};

/** What the uplink's PROTOCTL lines say. It sends new ones when a module adds or removes a mode. */
export class Protoctl {
  private readonly tokens = new Map<string, string>();

  constructor(private readonly link: Link) {}

  get sid(): string | undefined {
    return this.tokens.get('SID');
  }

  read(params: readonly string[]): void {
    for (const [, key = '', value = ''] of params.join(' ').matchAll(/([^ =]+)=?([^ ]*)/g)) this.tokens.set(key, value);
  }

  declare(): void {
    const { tokens } = this;
    this.link.declare({
      caseMapping: 'ascii',
      channelModes: channelModes(tokens.get('CHANMODES') ?? '', tokens.get('PREFIX')),
      userModes: userModes(tokens.get('USERMODES')),
      extbans: extbans(tokens.has('NEXTBANS')),
      extbanSyntax: /^~[A-Za-z][\w-]*:/,
      capabilities: tokens.has('MTAGS') ? [...CAPABILITIES, 'tags'] : CAPABILITIES,
      mergeArgument,
      storedArgument: (mode, argument) => storedArgument(this.link, mode, argument),
      exclusiveModes: [['secret', 'private']],
      samePersonBy: 'realhost',
      limits: LIMITS,
    });
  }
}

export function handshake(link: Link, protoctl: Protoctl): Pick<Dialect, 'start' | 'handshake'> {
  const { me, config } = link;
  let password = '';

  function register(name: string, info: string): void {
    const { sid } = protoctl;
    if (!sid) {
      link.fail('the uplink gave no SID by PROTOCTL, so it is not UnrealIRCd 5 or later: check protocol');
      return;
    }
    protoctl.declare();
    // The description comes after the protocol version, build flags and SID.
    link.authenticate({ password, sid, name, description: info.replace(/^U\d+-\S*(?: |$)/, '') });
    link.send(me.sid, 'EOS', []);
  }

  return {
    start() {
      link.send('', 'PASS', [], config.sendpass);
      link.send('', 'PROTOCTL', [`EAUTH=${me.name},${PROTOCOL_VERSION},,${link.version}`, `SID=${me.sid}`]);
      link.send('', 'PROTOCTL', [...OUR_TOKENS, `TS=${link.now()}`]);
      link.send('', 'SERVER', [me.name, 1], me.description);
    },

    handshake({ command, params }) {
      if (command === 'PASS') password = params[0] ?? '';
      else if (command === 'PROTOCTL') protoctl.read(params);
      else if (command === 'SERVER') register(params[0] ?? '', params.at(-1) ?? '');
    },
  };
}
