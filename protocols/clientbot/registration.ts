import { formatLine, type Line } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import { declarationOf } from './isupport.ts';
import { Negotiation } from './negotiation.ts';
import type { SendQueue } from './send-queue.ts';
import type { ServerFacts } from './server.ts';

const NICK_REFUSALS = ['432', '433', '436', '437'];
const MAX_NICK_TRIES = 20;
/** Every server allows a nick this long. */
const SHORTEST_NICK_LIMIT = 9;

/** Registers the bot with the server, and tries other nicks if its own is taken. */
export class Registration implements ServerFacts {
  private negotiation: Negotiation;
  private readonly support = new Map<string, string>();
  private nickTries = 0;
  private welcomedAs: string | undefined;
  private chosenNick: string | undefined;
  private version = '';

  constructor(
    private readonly link: ClientLink,
    private readonly sendQueue: SendQueue,
  ) {
    this.negotiation = new Negotiation(link, sendQueue.sendNow);
  }

  has(capability: string): boolean {
    return capability === 'WHOX' ? this.support.has(capability) : this.negotiation.has(capability);
  }

  valueOfCapability(capability: string): string | undefined {
    return this.negotiation.offered.get(capability);
  }

  get confirmsMessages(): boolean {
    return !this.negotiation.offered.has('znc.in/batch') && !this.version.startsWith('u2.');
  }

  start(mayUpgrade: boolean): void {
    this.negotiation.start(mayUpgrade);
  }

  /** Forgets the plain connection, before a secure one is opened. */
  reset(): void {
    this.negotiation.abandon();
    this.negotiation = new Negotiation(this.link, this.sendQueue.sendNow);
    this.nickTries = 0;
  }

  handle(line: Line, text: string): void {
    const { link } = this;
    const { command, params } = line;
    this.negotiation.handle(line, text);
    if (link.self) return;
    if (command === '464') link.fail('the server refused the password: check sendpass');
    else if (command === 'CAPAB') link.fail('that port is for servers: set port to one for clients');
    else if (NICK_REFUSALS.includes(command)) this.tryNextNick();
    else if (command === '001') this.welcomedAs = params[0];
    else if (command === '004') this.version = params[2] ?? '';
    else if (command === '005') this.readSupport(params.slice(1, -1));
    else if ((command === '376' || command === '422') && this.welcomedAs) this.goOnline(this.welcomedAs);
    else if (command === 'NICK' && this.welcomedAs) this.welcomedAs = params[0];
  }

  changeNick(nick: string): void {
    this.chosenNick = nick;
    this.sendQueue.send(formatLine('', 'NICK', [nick]));
  }

  regainNick(): void {
    const { link } = this;
    const held = link.self?.nick ?? '';
    // The server has taken the whole nick, whatever limit it names or leaves unsaid.
    if (held === (this.chosenNick ?? link.identity.nick)) return;
    const wanted = this.chosenNick ?? link.identity.nick.slice(0, link.limits.nickLength);
    // A server that names no limit may have cut the nick short, and would do so again.
    const wasCut = !this.support.has('NICKLEN') && held.length >= SHORTEST_NICK_LIMIT && wanted.startsWith(held);
    if (!wasCut && !link.findUser(wanted)) this.sendQueue.send(formatLine('', 'NICK', [wanted]));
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
}
