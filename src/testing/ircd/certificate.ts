import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from './programs.ts';

/** The files of a throwaway TLS certificate. */
export interface Certificate {
  certFile: string;
  keyFile: string;
  /** SHA-256, in lower-case hex without colons. */
  fingerprint: string;
}

/** Writes a self-signed certificate, valid for `name` and the loopback addresses. It serves as its own CA file. */
export async function makeCertificate(folder: string, name: string): Promise<Certificate> {
  const certFile = join(folder, `${name}.cert.pem`);
  const keyFile = join(folder, `${name}.key.pem`);
  await run('openssl', [
    ...'req -x509 -nodes -days 30 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1'.split(' '),
    ...['-subj', `/CN=${name}`, '-addext', `subjectAltName=DNS:${name},DNS:localhost,IP:127.0.0.1,IP:::1`],
    ...['-out', certFile, '-keyout', keyFile],
  ]).catch((cause: Error) => {
    throw new Error(`The openssl command could not make a certificate: ${cause.message}`, { cause });
  });
  const { fingerprint256 } = new X509Certificate(await readFile(certFile));
  return { certFile, keyFile, fingerprint: fingerprint256.replaceAll(':', '').toLowerCase() };
}
