import { EventEmitter } from 'node:events';
import { Client } from 'irc-framework';
import { BadLineError, formatLine, type Line } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import { declarationOf } from './isupport.ts';
import type { SendQueue } from './send-queue.ts';

/** irc-framework negotiates capabilities and SASL. It sees no other line. */
const FRAMEWORK_COMMANDS = /^(CAP|AUTHENTICATE|001|90\d)$/;
const NICK_REFUSALS = ['432', '433', '436', '437'];
const MAX_NICK_TRIES = 20;

/** Registers the bot with the server, and tries other nicks if its own is taken. */
export class Registration {
  private readonly client = new Client();
  private readonly wire = new EventEmitter();
  private readonly support = new Map<string, string>();
  private nickTries = 0;
  private welcomedAs: string | undefined;
  private chosenNick: string | undefined;
  private loggedIn = false;

  constructor(
    private readonly link: ClientLink,
    private readonly sendQueue: SendQueue,
  ) {}

  has(capability: string): boolean {
    return capability === 'WHOX' ? this.support.has(capability) : this.client.network.cap.isEnabled(capability);
  }

  start(): void {
    const { config, identity } = this.link;
    const { sasl_mechanism, sasl_username, sasl_password } = config;
    if (sasl_mechanism === 'PLAIN' && !(sasl_username && sasl_password))
      this.link.fail('sasl_mechanism PLAIN needs sasl_username and sasl_password');
    else if (sasl_mechanism === 'EXTERNAL' && !(config.ssl && config.ssl_certfile))
      this.link.fail('sasl_mechanism EXTERNAL needs ssl and ssl_certfile');
    else {
      const transport = Object.assign(this.wire, {
        connect: () => this.wire.emit('open'),
        writeLine: (line: string) => this.sendQueue.sendNow(line),
        setEncoding: () => true,
      });
      this.client.on('sasl failed', ({ reason }) =>
        this.link.log.warn(`SASL failed (${reason}); going on without an account`),
      );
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
      if (sasl_mechanism) this.link.after(config.sasl_timeout, () => this.giveUpSasl());
    }
  }

  handle({ command, params }: Line, text: string): void {
    if (FRAMEWORK_COMMANDS.test(command)) this.passToFramework(command, text);
    const { link } = this;
    if (command === 'PING') this.sendQueue.sendNow(formatLine('', 'PONG', [], params.at(-1) ?? ''));
    else if (command === 'ERROR') link.fail(`the server says "${params[0] ?? ''}"`);
    else if (command === '900' || command === '901') this.loggedIn = command === '900';
    else if (link.self) {
      if (command === 'CAP' && params[1] === 'ACK' && params.at(-1)?.split(' ').includes('sasl')) this.reauthenticate();
    } else if (command === '464') link.fail('the server refused the password: check sendpass');
    else if (command === 'CAPAB') link.fail('that port is for servers: set port to one for clients');
    else if (NICK_REFUSALS.includes(command)) this.tryNextNick();
    else if (command === '001') this.welcomedAs = params[0];
    else if (command === '005') this.readSupport(params.slice(1, -1));
    else if ((command === '376' || command === '422') && this.welcomedAs) this.goOnline(this.welcomedAs);
    else if (command === 'NICK' && this.welcomedAs) this.welcomedAs = params[0];
  }

  changeNick(nick: string): void {
    this.chosenNick = nick;
    this.sendQueue.send(formatLine('', 'NICK', [nick]));
  }

  regainNick(): void {
    const wanted = this.chosenNick ?? this.link.identity.nick.slice(0, this.link.limits.nickLength);
    if (!this.link.findUser(wanted)) this.sendQueue.send(formatLine('', 'NICK', [wanted]));
  }

  /** The library does not count a line's parameters, and throws where one is missing. */
  private passToFramework(command: string, text: string): void {
    try {
      this.wire.emit('line', text);
    } catch (cause) {
      throw new BadLineError(`a ${command} line is malformed`, { cause });
    }
  }

  private tryNextNick(): void {
    const { nick, altnicks } = this.link.identity;
    const attempt = this.nickTries++;
    const numbered = attempt - altnicks.length;
    if (numbered > MAX_NICK_TRIES)
      this.link.fail(`the server takes neither ${nick} nor any nick like it: set another nick or altnicks`);
    // The numbered nicks are short, because the server may have truncated the longer ones to the same nick.
    else
      this.sendQueue.sendNow(
        formatLine('', 'NICK', [altnicks[attempt] ?? (numbered === 0 ? `${nick}_` : `${nick.slice(0, 7)}${numbered}`)]),
      );
  }

  private readSupport(tokens: readonly string[]): void {
    for (const token of tokens) {
      const [key = '', value = ''] = token.split(/=(.*)/s);
      this.support.set(key, value);
    }
  }

  private goOnline(nick: string): void {
    const { link } = this;
    link.declare(declarationOf(this.support));
    const botMode = link.userModes.get('bot');
    if (botMode) this.sendQueue.send(`MODE ${nick} +${botMode.letter}`);
    for (const line of link.config.autoperform) this.sendQueue.send(line.replace(/\$nick\b|\$\{nick\}/g, () => nick));
    link.online({ nick, ident: link.identity.ident, realname: link.identity.realname });
  }

  private giveUpSasl(): void {
    if (!this.client.network.cap.negotiating) return;
    this.link.log.warn('SASL got no answer in time; going on without an account');
    this.client.network.cap.negotiating = false;
    this.sendQueue.sendNow('CAP END');
  }

  private reauthenticate(): void {
    const { sasl_reauth, sasl_mechanism } = this.link.config;
    if (sasl_reauth && sasl_mechanism && !this.loggedIn) this.sendQueue.sendNow(`AUTHENTICATE ${sasl_mechanism}`);
  }
}
