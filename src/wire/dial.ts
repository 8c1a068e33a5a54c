import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import net from 'node:net';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { messageOf, TrestleError } from '../errors.ts';
import type { Endpoint, PausableTransport, TransportEvents } from './transport.ts';

const CLOSE_GRACE_MS = 2000;
const READ_BYTES = 64 * 1024;
const PIECE_BYTES = 8 * 1024;

/** Loaded on first use, since it takes half a MiB and a link over loopback seldom needs it. */
const tls = () => process.getBuiltinModule('node:tls');

const ADVICE: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there: check ip and port, and that the IRCd is running',
  ENOTFOUND: 'that host name does not resolve: check ip',
  EADDRNOTAVAIL: 'this machine has no such address: check bindhost',
  ERR_SSL_WRONG_VERSION_NUMBER: 'that port does not speak TLS: set ssl to false, or use a TLS port',
  ERR_SSL_PACKET_LENGTH_TOO_LONG: 'that port does not speak TLS: set ssl to false, or use a TLS port',
  ERR_TLS_CERT_ALTNAME_INVALID: 'the certificate is for another name: check ip, or turn ssl_validate_hostname off',
};

function readPem(endpoint: Endpoint, key: 'ssl_certfile' | 'ssl_keyfile' | 'ssl_cafile'): Buffer | undefined {
  const path = endpoint[key];
  try {
    return path ? readFileSync(path) : undefined;
  } catch (error) {
    throw new TrestleError(`${key} cannot be read (${messageOf(error)})`);
  }
}

function tlsOptions(endpoint: Endpoint): ConnectionOptions {
  const cert = readPem(endpoint, 'ssl_certfile');
  // Links mostly use self-signed certificates, so the chain is checked only when the config shows that it matters.
  const verify = endpoint.ssl_validate_hostname || !(endpoint.ssl_accept_invalid_certs ?? !endpoint.ssl_cafile);
  return {
    cert,
    key: readPem(endpoint, 'ssl_keyfile') ?? cert,
    ca: readPem(endpoint, 'ssl_cafile'),
    servername: net.isIP(endpoint.ip) ? undefined : endpoint.ip,
    rejectUnauthorized: verify,
    checkServerIdentity: endpoint.ssl_validate_hostname ? tls().checkServerIdentity : () => undefined,
  };
}

function fingerprintFault(socket: TLSSocket, endpoint: Endpoint): string | undefined {
  if (!endpoint.ssl_fingerprint) return undefined;
  const certificate = socket.getPeerX509Certificate();
  const actual = certificate ? createHash(endpoint.ssl_fingerprint_type).update(certificate.raw).digest('hex') : 'none';
  if (actual === endpoint.ssl_fingerprint.replaceAll(':', '').toLowerCase()) return undefined;
  return `TLS fingerprint mismatch: the uplink's ${endpoint.ssl_fingerprint_type} fingerprint is ${actual}. If its certificate was renewed, update ssl_fingerprint`;
}

function explain(error: NodeJS.ErrnoException, endpoint: Endpoint): string {
  const code = error.code ?? '';
  const untrusted = /CERT|VERIFY/.test(code)
    ? 'its certificate is not trusted: check ssl_cafile, or pin it with ssl_fingerprint'
    : '';
  const advice = ADVICE[code] ?? untrusted;
  return `${endpoint.ip} port ${endpoint.port}: ${advice ? `${advice} (${code})` : error.message.trim() || code}`;
}

/**
 * Reads into one buffer, and passes on copies of small pieces. Node would make a new buffer for each read. Its lines
 * take so long to handle that it leaves V8's young generation, and then stays until the next full collection. This
 * saves 8 MiB in a burst of 100,000 users.
 */
function readInPieces(onPiece: (piece: Buffer) => void): net.OnReadOpts {
  const memory = new ArrayBuffer(READ_BYTES);
  function callback(length: number): boolean {
    // A copy made by `Buffer` would lie in its pool, which on later Nodes is as large as a whole read.
    for (let start = 0; start < length; start += PIECE_BYTES)
      onPiece(Buffer.from(memory.slice(start, Math.min(start + PIECE_BYTES, length))));
    return true;
  }
  return { buffer: Buffer.from(memory), callback };
}

export function dialSocket(endpoint: Endpoint, events: TransportEvents): PausableTransport {
  const family = endpoint.ipv6 === undefined ? 0 : endpoint.ipv6 ? 6 : 4;
  let isTrusted = false;
  const onread = readInPieces((piece) => isTrusted && events.data(piece));
  const options = { host: endpoint.ip, port: endpoint.port, localAddress: endpoint.bindhost, family, onread };
  const secureSocket = endpoint.ssl ? tls().connect({ ...options, ...tlsOptions(endpoint) }) : undefined;
  const socket = secureSocket ?? net.connect(options);
  let reason = 'the uplink closed the connection';
  socket.setNoDelay(true);
  socket.once(endpoint.ssl ? 'secureConnect' : 'connect', () => {
    const fault = secureSocket && fingerprintFault(secureSocket, endpoint);
    if (fault) {
      reason = fault;
      socket.destroy();
      return;
    }
    isTrusted = true;
    events.open();
  });
  socket.on('drain', events.drain);
  socket.on('error', (error) => {
    reason = explain(error, endpoint);
  });
  const gone = new Promise<void>((resolve) => socket.once('close', () => resolve()));
  socket.once('close', () => events.closed(reason));
  return {
    write: (bytes) => socket.write(bytes),
    pause: () => void socket.pause(),
    resume: () => void socket.resume(),
    close() {
      if (socket.connecting) socket.destroy();
      else socket.end();
      const timer = setTimeout(() => socket.destroy(), CLOSE_GRACE_MS);
      return gone.finally(() => clearTimeout(timer));
    },
  };
}
