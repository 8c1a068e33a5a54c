import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { FakeClock, settle } from '../../src/testing/fake-clock.ts';
import { memoryDial } from '../../src/testing/memory-wire.ts';
import { startObserved } from '../support/observed.ts';

export const CAPTURES = fileURLToPath(new URL('../fixtures/captures', import.meta.url));

export const LINKS = {
  inspircd3: { protocol: 'inspircd' },
  inspircd4: { protocol: 'inspircd' },
  unrealircd6: { protocol: 'unreal' },
  solanum: { protocol: 'ts6', ircd: 'solanum' },
  charybdis: { protocol: 'ts6', ircd: 'charybdis' },
};

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'trestle-protocols-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The lines that the IRCd sent, as bytes in latin-1 strings. */
export function uplinkLines(capture, checkpoint) {
  const log = readFileSync(join(CAPTURES, capture, 'link.log'), 'latin1').split(`# checkpoint ${checkpoint}\n`)[0];
  return log.split('\n').flatMap((line) => (line.startsWith('< ') ? line.slice(2) : []));
}

/** A PING for the uplink itself. */
const PING = /^\S+ (PING|G) (.* )?:?(1HB|services\.test|hub\.test)$/;

/** A Trestle in memory that has been fed a capture's first burst, after `edit`. */
export async function afterBurst(capture, { link = {}, edit = (line) => line, trestle = {}, lines = undefined } = {}) {
  const [sent, pings] = [[], []];
  const clock = new FakeClock();
  let wire;
  const dial = memoryDial((_, connection) => {
    wire = connection;
    wire.onLine = (line) => (PING.test(line) ? pings : sent).push(line);
  });
  const net = { ip: '127.0.0.1', port: 1, hostname: 'services.test', sid: '9SV', sidrange: '8##' };
  const passwords = { sendpass: 'our-secret', recvpass: 'linkpass' };
  const config = { trestle, servers: { net: { ...net, ...passwords, ...LINKS[capture], ...link } } };
  const observed = await startObserved(config, { dial, clock });

  /** Feeds lines, and returns those that Trestle has sent since the last call. Its PINGs are answered instead. */
  async function say(...lines) {
    for (const line of lines) wire.feed(Buffer.from(`${line}\r\n`, 'latin1'));
    await settle();
    for (const _ of pings.splice(0)) wire.feed('PONG :services.test\r\n');
    await settle();
    return sent.splice(0);
  }

  await settle();
  const handshake = await say(...(lines ?? uplinkLines(capture, 'burst')).map(edit));
  const irc = observed.trestle.networks.get('net');
  observed.hooks.length = 0;
  const complaints = () => observed.logs.filter(({ level }) => level !== 'info').map(({ msg }) => msg);
  return { ...observed, irc, say, clock, handshake, complaints, uid: (nick) => irc.findUser(nick).uid };
}

/** The links that `record_link` recorded, in test/fixtures/recordings. */
export const RECORDED = {
  hybrid: { protocol: 'hybrid' },
  ircu: { protocol: 'p10', ircd: 'ircu', sid: 9, sidrange: '100-101' },
  nefarious: { protocol: 'p10', sid: 9, sidrange: '100-101', use_halfop: true },
  ngircd: { protocol: 'ngircd' },
};

export const recording = (name) => readFileSync(new URL(`../fixtures/recordings/${name}.log`, import.meta.url));

/** As `afterBurst`, with alice as op and bob with voice in #lobby. `later` holds the recording's other lines. */
export async function afterRecordedBurst(name, link = {}, edit = undefined, trestle = {}) {
  const all = recording(name)
    .toString('latin1')
    .replace(/PASS :?\*\*\*/g, 'PASS linkpass')
    .match(/(?<=^< ).*/gm);
  const end = all.findIndex((line) => /^AB EB|^\S+ PING |^PING /.test(line)) + 1;
  const linked = await afterBurst(name, {
    link: { ...RECORDED[name], ...link },
    edit,
    trestle,
    lines: all.slice(0, end),
  });
  return { ...linked, later: all.slice(end) };
}
