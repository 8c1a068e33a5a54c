import { serverSchema } from '../../config/schema.ts';
import type { ProtocolDefinition } from '../../network/protocol.ts';
import type { Channel, User } from '../../state/views.ts';
import type { TestClient } from '../client.ts';
import { type Ircd, type IrcdDescription, type IrcdKind, startIrcd } from '../ircd/index.ts';
import { findIrcd } from '../ircd/kinds.ts';
import { Observer } from './observer.ts';

/** Builds the raw lines that a second services server, `sid`, sends. A case is skipped if its line is not given. */
export interface ServicesLines {
  /** Returns the line that logs a user in. An empty account logs out. */
  login?(sid: string, user: User, account: string): string;
  /** Returns the line that renames a user. */
  forceNick?(sid: string, user: User, nick: string): string;
  /** Returns the line that locks a channel's modes. */
  lockModes?(sid: string, channel: Channel, letters: string): string;
  /** A line that ends in `text`, which the IRCd passes on and the module does not read. */
  unhandled?(sid: string, text: string): string;
}

/**
 * What an IRCd itself loses, so that no protocol module can bring it across.
 * - `awayText`: other servers learn only that a user is away, and show the text "Away".
 * - `awayInBurst`: a new link is not told who is away.
 * - `bansInBurst`: a new link is not told of server bans.
 * - `logout`: an account stays for as long as its user does.
 * - `trailingSpace`: it trims each line.
 * - `uncloak`: a user cannot turn the cloak off again.
 */
export type Gap = 'awayText' | 'awayInBurst' | 'bansInBurst' | 'logout' | 'trailingSpace' | 'uncloak';

/** The options of `conformanceSuite`. */
export interface ConformanceOptions {
  /** The IRCd to test against. */
  readonly ircd: IrcdKind | IrcdDescription;
  /** The module to test. Without it, the one that `link.protocol` or the description names is tested. */
  readonly protocol?: ProtocolDefinition;
  /** Further keys for the network's block. */
  readonly link?: Readonly<Record<string, unknown>>;
  /** Lets the suite play a second services server. The IRCd must then accept a link from `accounts.test` too. */
  readonly services?: ServicesLines;
  /** What the IRCd loses, so that the suite does not expect it. */
  readonly gaps?: readonly Gap[];
  /** The names of the cases that may be skipped. With this, any other skip fails, so a lost encoder is noticed. */
  readonly maySkip?: readonly string[];
}

/** Leaves out the keys of the built-in module, such as `ircd`, which would draw a warning from any other. */
function keysKnownTo(protocol: ProtocolDefinition, block: object): object {
  const known = { ...serverSchema.shape, ...protocol.config?.shape };
  return Object.fromEntries(Object.entries(block).filter(([key]) => key in known));
}

/** What the cases of one suite share: the IRCd, a Trestle linked to it, and three real clients. */
export class Testbed {
  observer: Observer;
  /** From every Trestle that the testbed has run, so that a relink loses none. */
  readonly warnings: string[] = [];
  private serial = 0;

  static async start(options: ConformanceOptions): Promise<Testbed> {
    const description = await findIrcd(options.ircd);
    const ircd = await startIrcd(description, { sasl: true, tls: description.config.includes('@TLS_SERVER_PORT@') });
    try {
      const [alice, bob, oper] = await Promise.all([ircd.connect('alice'), ircd.connect('bob'), ircd.connect('olga')]);
      await oper.oper();
      const testbed = new Testbed(options, description, ircd, alice, bob, oper);
      await testbed.observer.start().catch(async (error) => {
        await testbed.observer.stop();
        throw error;
      });
      return testbed;
    } catch (error) {
      await ircd.stop();
      throw error;
    }
  }

  private constructor(
    readonly options: ConformanceOptions,
    readonly description: IrcdDescription,
    readonly ircd: Ircd,
    readonly alice: TestClient,
    readonly bob: TestClient,
    readonly oper: TestClient,
  ) {
    this.observer = this.createObserver(ircd.link);
  }

  createObserver(block: object, nick = 'Trestle'): Observer {
    const { protocol, link } = this.options;
    // The IRCd's block names the built-in module, which must never stand in for the one under test.
    const settings = protocol
      ? { ...keysKnownTo(protocol, block), ...link, protocol: protocol.name }
      : { ...block, ...link };
    return new Observer(settings, protocol, nick, this.warnings);
  }

  unique(stem: string): string {
    return `${stem}${++this.serial}`;
  }

  /** Restarts Trestle with `block` as the network's config. */
  async relink(block: object): Promise<void> {
    await this.observer.stop();
    this.observer = this.createObserver(block);
    await this.observer.start();
  }

  /** Sends a notice each way between Trestle and a real client. Once both arrive, so has everything sent before. */
  async roundTrip(client: TestClient, observer = this.observer): Promise<void> {
    const token = this.unique('round-trip-');
    const { irc } = observer;
    await observer.until(`${client.nick} to arrive`, () => irc.findUser(client.nick));
    irc.msg(client.nick, token, { notice: true });
    const { nick } = await client.expect((line) => line.params[1] === token);
    client.send(`NOTICE ${nick} :${token}`);
    await observer.hook('NOTICE', ({ text }, source) => text === token && !irc.users.get(source)?.internal);
  }

  async stop(): Promise<void> {
    await this.observer.stop();
    await this.ircd.stop();
  }
}
