import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { TestClient, type TestClientOptions } from '../client.ts';
import { type Certificate, makeCertificate } from './certificate.ts';
import { Daemon, makeScratchFolder, type ScratchFolder } from './daemon.ts';
import { fillIn, type IrcdDescription } from './description.ts';
import { findIrcd, type IrcdKind, whyRefused } from './kinds.ts';
import { hasIpv6Loopback, reservePorts } from './network.ts';
import { linkServers, splitServers } from './peering.ts';
import { oneAtATime } from './waiting.ts';

export interface IrcdOptions {
  /** Default: `hub.test`. */
  name?: string;
  /** Default: `1HB`. */
  sid?: string;
  /** The server that `startPeer()` starts. Default: `leaf.test`, `2LF`. */
  peer?: { name?: string; sid?: string };
  /** Added to the end of the config, the peer's too. */
  extraConfig?: string;
  /** Opens TLS ports beside the plain ones. */
  tls?: boolean;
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

/** A real IRCd on loopback, with a throwaway config. */
export class Ircd {
  /** What runs: `inspircd4` if that is the `inspircd` on PATH. */
  readonly kind: string;
  readonly name: string;
  readonly sid: string;
  readonly clientPort: number;
  readonly serverPort: number;
  /** Whether the two plain ports are open on ::1 as well. */
  readonly ipv6 = hasIpv6Loopback();
  /** Holds its config and logs, until `stop()`. */
  readonly folder: string;
  readonly link: LinkBlock;
  readonly #plan: LaunchPlan;
  readonly #scratch: ScratchFolder;
  readonly #clients = new Set<TestClient>();
  #tls: IrcdTls | undefined;
  #daemon: Daemon | undefined;
  #peer: Ircd | undefined;

  static async start(plan: LaunchPlan): Promise<Ircd> {
    const ircd = new Ircd(plan, await makeScratchFolder());
    try {
      if (plan.options.tls || plan.description.needsTls) await ircd.#prepareTls();
      await ircd.#launch();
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

  get tls(): IrcdTls {
    if (!this.#tls) throw new Error(`${this.name} has no TLS ports. Start it with { tls: true }.`);
    return this.#tls;
  }

  /** What it wrote to stdout and stderr. */
  get output(): string {
    return this.#daemon?.output ?? '';
  }

  /** Connects a client, which `stop()` disconnects. */
  async connect(nick: string, options: Partial<TestClientOptions> = {}): Promise<TestClient> {
    const port = options.tls || options.certificate ? this.tls.clientPort : this.clientPort;
    const client = await TestClient.connect(nick, { port, ...options }).catch((error: Error) => {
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

  /** Starts a second server of the same kind, in place of any earlier one, and links it unless told not to. */
  async startPeer({ linked = true } = {}): Promise<Ircd> {
    const { description, options, own, peer } = this.#plan;
    await this.#peer?.stop();
    this.#peer = await Ircd.start({ description, options, own: peer, peer: own });
    if (linked) await this.linkPeer();
    return this.#peer;
  }

  /** Resolves when both bursts are through. An oper named `oper<SID>` comes and goes to do it. */
  async linkPeer(): Promise<void> {
    await linkServers(this, this.#startedPeer());
  }

  /** Resolves when both servers have seen the split. */
  async splitPeer(): Promise<void> {
    await splitServers(this, this.#startedPeer());
  }

  /** Ends it with SIGKILL, as in a crash. Its ports and files stay reserved for `restart()`, until `stop()`. */
  async kill(): Promise<void> {
    await this.#daemon?.stop('SIGKILL');
  }

  /** Kills it if it runs, and starts it again on the same ports. */
  async restart(): Promise<void> {
    await this.kill();
    await this.#launch();
  }

  /** Ends it, its clients and its peer, and removes its files. */
  async stop(): Promise<void> {
    await Promise.all([...this.#clients].map((client) => client.disconnect()));
    await Promise.all([this.#peer?.stop(), this.#daemon?.stop('SIGTERM')]);
    await this.#scratch.remove();
    this.#plan.releasePorts?.();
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
      ...description.values,
    };
    await writeFile(values.CONFIG, fillIn(`${description.config}\n${options.extraConfig ?? ''}\n`, values));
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
