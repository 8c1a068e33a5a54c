import { EventEmitter } from 'node:events';
import { Client } from 'irc-framework';
import { BadLineError, type Line } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import { RELAYMSG } from './relaymsg.ts';

/** irc-framework negotiates capabilities and SASL. It sees no other line. */
const FRAMEWORK_COMMANDS = /^(CAP|AUTHENTICATE|001|90\d)$/;
/** A server that knows no CAP may say nothing to it. */
const CAP_ANSWER_SECONDS = 5;

/** The first lines of a connection: the password, the capabilities and SASL. */
export class Negotiation {
  /** The capabilities that the server offers, with their values. */
  readonly offered = new Map<string, string>();
  private readonly client = new Client();
  private readonly wire = new EventEmitter();
  private loggedIn = false;
  private saslFailure = 'the server does not offer it';
  /** The lines that wait until the server has said whether it demands TLS. */
  private withheld: string[] | undefined;
  private readonly timers: (() => void)[] = [];

  constructor(
    private readonly link: ClientLink,
    private readonly sendNow: (line: string) => void,
  ) {}

  has(capability: string): boolean {
    return this.client.network.cap.isEnabled(capability);
  }

  /** With `mayUpgrade`, the server password is kept back until it is clear that this connection is the one to use. */
  start(mayUpgrade: boolean): void {
    const { link } = this;
    const { config, identity } = link;
    const { sasl_mechanism, sasl_username, sasl_password } = config;
    const fault = saslFault(link);
    if (fault) {
      link.giveUp(fault);
      return;
    }
    if (mayUpgrade && config.sendpass) {
      this.withheld = [];
      this.timers.push(link.after(CAP_ANSWER_SECONDS, () => this.release()));
    }
    const transport = Object.assign(this.wire, {
      connect: () => this.wire.emit('open'),
      writeLine: (line: string) => this.write(line),
      setEncoding: () => true,
    });
    this.client.on('sasl failed', ({ reason, message }) => this.onSaslFailure(message ?? reason));
    this.client.requestCap([RELAYMSG, 'echo-message', 'draft/message-redaction']);
    this.client.connect({
      host: config.ip,
      port: config.port,
      nick: identity.nick,
      username: identity.ident,
      gecos: identity.realname,
      password: config.sendpass || undefined,
      // Without this, the library would offer the server password to services.
      account: sasl_mechanism === 'PLAIN' ? { account: sasl_username, password: sasl_password } : {},
      sasl_mechanism,
      enable_chghost: true,
      enable_setname: true,
      auto_reconnect: false,
      ping_interval: 0,
      ping_timeout: 0,
      // biome-ignore lint/complexity/useArrowFunction: the library calls it with `new`
      transport: function () {
        return transport;
      },
    });
    if (sasl_mechanism) this.timers.push(link.after(config.sasl_timeout, () => this.giveUpSasl()));
  }

  /** This connection is being replaced, so nothing more may be sent for it. */
  abandon(): void {
    for (const cancel of this.timers) cancel();
  }

  handle({ command, params }: Line, text: string): void {
    const isCap = (subcommand: string) => command === 'CAP' && params[1] === subcommand;
    if (isCap('LS') || isCap('NEW')) for (const [name, value] of capabilitiesIn(params)) this.offered.set(name, value);
    if ((isCap('LS') && params[2] !== '*') || command === '421' || command === '451') this.release();
    if (command === '900' || command === '903' || command === '901') this.loggedIn = command !== '901';
    if (command === '900' && params[2]) this.link.log.info(`Logged in to the services account ${params[2]}`);
    if (command === '001' && !this.link.self && !this.mayGoOn()) return;
    if (FRAMEWORK_COMMANDS.test(command)) this.passToFramework(command, text);
    if (this.link.self && isCap('ACK') && capabilitiesIn(params).has('sasl')) this.reauthenticate();
  }

  private write(line: string): void {
    if (this.withheld && !line.startsWith('CAP LS')) this.withheld.push(line);
    // The library asks for nothing when a new capability is not one that it wants.
    else if (line !== 'CAP REQ :' && (line !== 'CAP END' || this.mayGoOn())) this.sendNow(line);
  }

  private release(): void {
    const lines = this.withheld ?? [];
    this.withheld = undefined;
    for (const line of lines) this.write(line);
  }

  /** Closes the connection before the bot is seen on the network, if it must have an account and has none. */
  private mayGoOn(): boolean {
    if (this.loggedIn || !this.link.config.sasl_required) return true;
    this.link.fail(`SASL failed (${this.saslFailure}), and sasl_required is set: check the sasl keys`);
    return false;
  }

  private onSaslFailure(reason: string): void {
    this.saslFailure = reason;
    if (!this.link.config.sasl_required) this.link.log.warn(`SASL failed (${reason}); going on without an account`);
  }

  /** The library does not count a line's parameters, and throws where one is missing. */
  private passToFramework(command: string, text: string): void {
    try {
      this.wire.emit('line', text);
    } catch (cause) {
      throw new BadLineError(`a ${command} line is malformed`, { cause });
    }
  }

  private giveUpSasl(): void {
    if (!this.client.network.cap.negotiating) return;
    this.onSaslFailure('no answer in time');
    this.client.network.cap.negotiating = false;
    this.write('CAP END');
  }

  private reauthenticate(): void {
    const { sasl_reauth, sasl_mechanism } = this.link.config;
    if (sasl_reauth && sasl_mechanism && !this.loggedIn) this.sendNow(`AUTHENTICATE ${sasl_mechanism}`);
  }
}

/** The names and values that a CAP line lists. */
export const capabilitiesIn = (params: readonly string[]): Map<string, string> =>
  new Map(Array.from((params.at(-1) ?? '').matchAll(/([^ =]+)=?(\S*)/g), ([, name = '', value = '']) => [name, value]));

/** What is wrong with the SASL keys, if anything. */
function saslFault({ config }: ClientLink): string | undefined {
  const { sasl_mechanism } = config;
  if (sasl_mechanism === 'PLAIN' && !(config.sasl_username && config.sasl_password))
    return 'sasl_mechanism PLAIN needs sasl_username and sasl_password';
  if (sasl_mechanism === 'EXTERNAL' && !(config.ssl && config.ssl_certfile))
    return 'sasl_mechanism EXTERNAL needs ssl and ssl_certfile';
  return config.sasl_required && !sasl_mechanism ? 'sasl_required needs sasl_mechanism' : undefined;
}
