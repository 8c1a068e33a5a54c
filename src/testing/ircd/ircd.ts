import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { TestClient, type TestClientOptions } from '../client.ts';
import { type Certificate, makeCertificate } from './certificate.ts';
import { Daemon, makeScratchFolder, type ScratchFolder } from './daemon.ts';
import { fillIn, type IrcdDescription, type ServicesKind } from './description.ts';
import { findIrcd, type IrcdKind, whyRefused } from './kinds.ts';
import { hasIpv6Loopback, loopbackAddress, reservePorts } from './network.ts';
import { linkServers, splitServers } from './peering.ts';
import { type Services, startServices } from './services.ts';
import { oneAtATime } from './waiting.ts';

/** The options of `startIrcd`. */
export interface IrcdOptions {
  /** The server's name. The default is `hub.test`. */
  name?: string;
  /** The server's SID. The default is `1HB`. */
  sid?: string;
  /** The server that `startPeer()` starts. Default: `leaf.test`, `2LF`. */
  peer?: { name?: string; sid?: string };
  /** Added to the end of the config, the peer's too. */
  extraConfig?: string;
  /** Opens TLS ports beside the plain ones. */
  tls?: boolean;
  /**
   * Runs it as a public network would: with its usual modules, its stock flood limits, and services. Each client
   * connects from a loopback address of its own. InspIRCd, UnrealIRCd and Solanum have this profile.
   */
  production?: boolean;
  /** The services to link, as `accounts.test`. Default: none, or with `production` the IRCd's usual ones. */
  services?: ServicesKind | 'none';
  /** Whether Trestle's server is U-lined, on InspIRCd, UnrealIRCd, Solanum and charybdis. Default: true. */
  uline?: boolean;
  /** Sends SASL to Trestle. Solanum and charybdis always send it to the client `SaslServ`. Not with `production`. */
  sasl?: boolean;
}

/** The options of `ircd.connect`. */
export interface ConnectOptions extends Partial<TestClientOptions> {
  /** With `production`, lifts the flood limits for this client, so that it can ask often. */
  unlimited?: boolean;
}

/** A `servers.<net>` block of Trestle's config. */
export interface LinkBlock {
  ip: string;
  port: number;
  hostname: string;
  sid: string;
  sidrange: string;
  sendpass: string;
  recvpass: string;
  protocol: string;
  [key: string]: unknown;
}

/** The TLS ports of an IRCd, and its certificate. */
export interface IrcdTls extends Certificate {
  clientPort: number;
  serverPort: number;
  /** Links over TLS, with the fingerprint pinned. */
  link: LinkBlock;
}

/** A server's name and SID, and the first of its four ports. */
interface ServerIdentity {
  name: string;
  sid: string;
  firstPort: number;
}

interface LaunchPlan {
  description: IrcdDescription;
  options: IrcdOptions;
  own: ServerIdentity;
  peer: ServerIdentity;
  releasePorts?: () => void;
}

const PORT = { client: 0, server: 1, tlsClient: 2, tlsServer: 3 };

/** A real IRCd on loopback, with a throwaway config. Make one with `startIrcd`. */
export class Ircd {
  /**
   * The kind of IRCd that runs. If you asked for `inspircd3` and the `inspircd` on PATH is version 4, it is
   * `inspircd4`.
   */
  readonly kind: string;
  readonly name: string;
  readonly sid: string;
  readonly clientPort: number;
  readonly serverPort: number;
  /** Whether `clientPort` and `serverPort` are open on ::1 as well. */
  readonly ipv6 = hasIpv6Loopback();
  /** Holds its config and logs, until `stop()`. */
  readonly folder: string;
  /** A block for `servers` in Trestle's config that links to this IRCd. */
  readonly link: LinkBlock;
  /** The services that are linked to it. */
  readonly services: ServicesKind | undefined;
  readonly #plan: LaunchPlan;
  readonly #scratch: ScratchFolder;
  readonly #clients = new Set<TestClient>();
  #tls: IrcdTls | undefined;
  #daemon: Daemon | undefined;
  #peer: Ircd | undefined;
  #services: Services | undefined;
  #addressesGiven = 0;

  static async start(plan: LaunchPlan): Promise<Ircd> {
    const ircd = new Ircd(plan, await makeScratchFolder());
    try {
      if (plan.options.tls || plan.description.needsTls) await ircd.#prepareTls();
      await ircd.#launch();
      if (ircd.services) ircd.#services = await startServices(ircd.services, ircd);
      return ircd;
    } catch (error) {
      await ircd.stop();
      throw error;
    }
  }

  private constructor(plan: LaunchPlan, scratch: ScratchFolder) {
    this.#plan = plan;
    this.#scratch = scratch;
    this.kind = plan.description.kind;
    this.name = plan.own.name;
    this.sid = plan.own.sid;
    this.clientPort = plan.own.firstPort + PORT.client;
    this.serverPort = plan.own.firstPort + PORT.server;
    this.folder = scratch.path;
    const { production, services = production ? plan.description.production?.services : undefined } = plan.options;
    this.services = services === 'none' ? undefined : services;
    this.link = {
      ip: '127.0.0.1',
      port: this.serverPort,
      hostname: 'services.test',
      sid: '9SV',
      sidrange: '8##',
      sendpass: 'linkpass',
      recvpass: 'linkpass',
      ...plan.description.link,
    };
  }

  /** The TLS ports. They are open if `startIrcd` was given `tls`. */
  get tls(): IrcdTls {
    if (!this.#tls) throw new Error(`${this.name} has no TLS ports. Start it with { tls: true }.`);
    return this.#tls;
  }

  /** What it wrote to stdout and stderr. */
  get output(): string {
    return this.#daemon?.output ?? '';
  }

  /** Connects a client, which `stop()` disconnects. */
  async connect(nick: string, options: ConnectOptions = {}): Promise<TestClient> {
    const port = options.tls || options.certificate ? this.tls.clientPort : this.clientPort;
    const localAddress = options.host ? undefined : this.#nextAddress(options.unlimited);
    const client = await TestClient.connect(nick, { port, localAddress, ...options }).catch((error: Error) => {
      const ending = this.#daemon?.ending;
      throw ending ? new Error(`${this.name} is not running. ${ending}. Its output:\n${this.output}`) : error;
    });
    this.#clients.add(client);
    void client.closed.then(() => this.#clients.delete(client));
    return client;
  }

  /** Makes a certificate for a client or for Trestle. It lasts until `stop()`. */
  async makeCertificate(name: string): Promise<Certificate> {
    const certificate = await makeCertificate(this.folder, name);
    // InspIRCd 4 rejects a certificate during the second it was made in, and `openssl req` cannot backdate one.
    await delay(1050 - (Date.now() % 1000));
    return certificate;
  }

  /**
   * Starts a second server of the same kind, called the peer, which replaces any earlier one. It links the two unless
   * `linked` is false.
   */
  async startPeer({ linked = true } = {}): Promise<Ircd> {
    const { description, options, own, peer } = this.#plan;
    await this.#peer?.stop();
    this.#peer = await Ircd.start({ description, options: { ...options, services: 'none' }, own: peer, peer: own });
    if (linked) await this.linkPeer();
    return this.#peer;
  }

  /**
   * Links the second server, and resolves when both bursts have ended. To do so, it connects an oper named `oper<SID>`
   * for a moment, which your plugin will see.
   */
  async linkPeer(): Promise<void> {
    await linkServers(this, this.#startedPeer());
  }

  /** Splits the second server off, and resolves when both servers have seen the split. */
  async splitPeer(): Promise<void> {
    await splitServers(this, this.#startedPeer());
  }

  /** Ends the IRCd with SIGKILL, as in a crash. Its ports and files stay reserved for `restart()`, until `stop()`. */
  async kill(): Promise<void> {
    await this.#daemon?.stop('SIGKILL');
  }

  /** Kills the IRCd if it runs, and starts it again on the same ports. Its services restart too. */
  async restart(): Promise<void> {
    await this.kill();
    await this.#launch();
    await this.#services?.restart();
  }

  /** Ends the IRCd, its clients and its peer, and removes its files. */
  async stop(): Promise<void> {
    await Promise.all([...this.#clients].map((client) => client.disconnect()));
    await Promise.all([this.#peer?.stop(), this.#services?.stop(), this.#daemon?.stop('SIGTERM')]);
    await this.#scratch.remove();
    this.#plan.releasePorts?.();
  }

  /** The production configs hold 127.1.0.0/16 to the stock limits. */
  #nextAddress(unlimited = false): string | undefined {
    if (!this.#plan.options.production) return undefined;
    // The port tells a server's clients from those of its peer.
    return loopbackAddress(unlimited ? 2 : 1, (this.clientPort % 10) * 4096 + this.#addressesGiven++);
  }

  #startedPeer(): Ircd {
    if (!this.#peer) throw new Error(`${this.name} has no peer. Call startPeer() first.`);
    return this.#peer;
  }

  async #prepareTls(): Promise<void> {
    const certificate = await makeCertificate(this.folder, this.name);
    const clientPort = this.#plan.own.firstPort + PORT.tlsClient;
    const serverPort = this.#plan.own.firstPort + PORT.tlsServer;
    const link = { ...this.link, port: serverPort, ssl: true, ssl_fingerprint: certificate.fingerprint };
    this.#tls = { ...certificate, clientPort, serverPort, link };
  }

  async #launch(): Promise<void> {
    const { description, options, peer } = this.#plan;
    const { command, env, ready } = description;
    const tls = this.#tls;
    const values = {
      DIR: this.folder,
      CONFIG: join(this.folder, 'ircd.conf'),
      NAME: this.name,
      SID: this.sid,
      NUMERIC: Number.parseInt(this.sid, 10),
      CLIENT_PORT: this.clientPort,
      SERVER_PORT: this.serverPort,
      PEER_NAME: peer.name,
      PEER_PORT: peer.firstPort + PORT.server,
      TLS_CLIENT_PORT: tls?.clientPort,
      TLS_SERVER_PORT: tls?.serverPort,
      CERT: tls?.certFile,
      KEY: tls?.keyFile,
      IPV6: this.ipv6 ? '::1' : undefined,
      ULINED: options.uline === false ? undefined : this.link.hostname,
      ...description.values,
    };
    const config = (options.production && description.production?.config) || description.config;
    const sasl = (options.sasl && description.saslConfig) || '';
    await writeFile(values.CONFIG, fillIn(`${config}\n${sasl}${options.extraConfig ?? ''}\n`, values));
    const args = description.args.map((arg) => fillIn(arg, values));
    const ports = [this.clientPort, this.serverPort];
    const launch = async () => {
      this.#daemon = await Daemon.start({ command, args, env, ready, ports, folder: this.folder });
    };
    await (description.startsAlone ? oneAtATime(this.kind, launch) : launch());
  }
}

/** Starts a real IRCd: one of the known kinds, or your own. It ends at `stop()`, or else with this process. */
export async function startIrcd(kind: IrcdKind | IrcdDescription, options: IrcdOptions = {}): Promise<Ircd> {
  const description = await findIrcd(kind);
  const refusal = whyRefused(description);
  if (refusal) throw new Error(refusal);
  if (options.production && !description.production) throw new Error(`${description.kind} has no production profile.`);
  const { first, release } = await reservePorts();
  return Ircd.start({
    description,
    options,
    own: { name: options.name ?? 'hub.test', sid: options.sid ?? '1HB', firstPort: first },
    peer: {
      name: options.peer?.name ?? 'leaf.test',
      sid: options.peer?.sid ?? '2LF',
      firstPort: first + Object.keys(PORT).length,
    },
    releasePorts: release,
  });
}
