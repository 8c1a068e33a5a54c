import { randomBytes } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { stringify } from 'yaml';
import { absolute } from '../config/paths.ts';
import { messageOf, TrestleError } from '../errors.ts';
import { hashPassword } from '../passwords/passwords.ts';
import { IRCDS, type IrcdTemplate, servicesAdvice } from './link-blocks.ts';
import { type Answers, gatherAnswers, isYes } from './questions.ts';

/** Passwords are hex, so that they need no escaping in any IRCd's config. */
const freshPassword = (length?: number) => randomBytes(16).toString('hex').slice(0, length);

/** Picks a `sidrange` that excludes our own SID, which could otherwise be given to a second server. */
function idsFor({ serverIds }: IrcdTemplate, sid: string): object {
  if (serverIds === 'none') return {};
  if (serverIds === 'numbers') return { sid: Number(sid), sidrange: Number(sid) < 100 ? '100-150' : '40-90' };
  return { sid, sidrange: sid.startsWith('8') ? '7##' : '8##' };
}

export async function init(
  file: string,
  { dataDir = dirname(file), ...flags }: Partial<Answers> & { dataDir?: string },
): Promise<void> {
  if (existsSync(file)) throw new TrestleError(`${file} exists already. Name another file, or move it away.`);
  const terminal = process.stdin.isTTY ? { input: process.stdin, output: process.stderr } : undefined;
  const answers = await gatherAnswers(flags, terminal);
  const { network, ip, hostname, sid, admin, sslFingerprint } = answers;
  const ircd: IrcdTemplate = IRCDS[answers.ircd.toLowerCase() as keyof typeof IRCDS];
  const [port, ssl] = [Number(answers.port), isYes(answers.ssl)];
  const [sendpass, password] = [freshPassword(ircd.passwordLength), freshPassword()];
  const recvpass = ircd.onePassword ? sendpass : freshPassword();

  const link = { ip, port, ssl, ssl_fingerprint: sslFingerprint || undefined, sendpass, recvpass };
  const blocks = {
    // These are absolute, so that every command finds the same data from any folder.
    trestle: { data_dir: absolute(dataDir), pid_dir: absolute(dataDir), keep_links: true },
    servers: { [network]: { ...ircd.keys, ...link, hostname, ...idsFor(ircd, sid), autoconnect: 10 } },
    login: { accounts: { [admin]: { password: await hashPassword(password), encrypted: true } } },
    permissions: { [admin]: ['*'] },
    plugins: ['commands', 'automode'],
  };
  const text = Object.entries(blocks).map(([name, block]) =>
    stringify({ [name]: block }, { version: '1.1', directives: false, lineWidth: 0 }),
  );
  try {
    const heading = '# Every key is described in docs/configuration.md, which comes with Trestle.\n';
    writeFileSync(file, [heading, ...text].join('\n'), { flag: 'wx', mode: 0o600 });
  } catch (error) {
    throw new TrestleError(`Cannot write ${file}: ${messageOf(error)}.`);
  }

  // Only the link block goes to standard output, so that it can be appended to a file.
  console.error(`\nWrote ${file}.\n\n1. Add this to the IRCd's config, and rehash the IRCd:\n`);
  console.log(ircd.linkBlock({ hostname, address: answers.from, port, tls: ssl, accepts: sendpass, sends: recvpass }));
  console.error(`\n${servicesAdvice(hostname)}`);
  console.error(`\n2. Start Trestle:\n\n   trestle run ${file}`);
  console.error(`\n3. Log in on IRC. Keep this password: the config has only its hash.\n`);
  console.error(`   /msg Trestle identify ${admin} ${password}`);
  if (ssl && !sslFingerprint) console.error("\nThe IRCd's certificate is not checked until you set ssl_fingerprint.");
}
