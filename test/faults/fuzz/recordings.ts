import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { SETTINGS_COMMENT } from '../../../src/network/recording/recorder.ts';

const CAPTURES = new URL('../../fixtures/captures/', import.meta.url);
const OWN = new URL('recordings/', import.meta.url);

const CAPTURED = {
  inspircd3: { protocol: 'inspircd', target_version: 'insp3' },
  inspircd4: { protocol: 'inspircd' },
  'inspircd4-proto1205': { protocol: 'inspircd', target_version: 'insp3' },
  unrealircd6: { protocol: 'unreal' },
  charybdis: { protocol: 'ts6', ircd: 'charybdis' },
  solanum: { protocol: 'ts6', ircd: 'solanum' },
};
const CAPTURED_LINK = {
  hostname: 'services.test',
  sid: '9SV',
  sidrange: '8##',
  sendpass: 'linkpass',
  recvpass: 'linkpass',
};

const uplinkLines = (text) => text.split('\n').flatMap((line) => (line.startsWith('< ') ? line.slice(2) : []));

function read(name, file, known) {
  const text = readFileSync(file, 'latin1');
  const settings = known ?? JSON.parse(text.split(SETTINGS_COMMENT)[1].split('\n')[0]);
  const [burst, live] = text.split('# checkpoint burst\n').map(uplinkLines);
  return { name, block: { ...settings, ip: '127.0.0.1', port: 1 }, burst, live, lines: [...burst, ...live] };
}

/** What real IRCds have sent: the lines up to the end of the burst, and those after it. */
export const RECORDINGS = [
  ...Object.entries(CAPTURED).map(([name, block]) =>
    read(name, new URL(`${name}/link.log`, CAPTURES), { ...CAPTURED_LINK, ...block }),
  ),
  ...(existsSync(OWN) ? readdirSync(OWN) : []).map((file) => read(file.replace('.log', ''), new URL(file, OWN))),
];
