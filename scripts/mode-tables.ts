// Writes docs/modes.md from what each protocol module declares after the handshake of a captured link.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { channelModeVerdict, extbanVerdict, userModeVerdict } from '../plugins/relay/policy/verdicts.ts';
import hybrid from '../protocols/hybrid/index.ts';
import inspircd from '../protocols/inspircd/index.ts';
import { extbansByLetter } from '../protocols/inspircd/modes.ts';
import ngircd from '../protocols/ngircd/index.ts';
import p10 from '../protocols/p10/index.ts';
import ts6 from '../protocols/ts6/index.ts';
import unreal from '../protocols/unreal/index.ts';
import type { ProtocolDefinition } from '../src/network/protocol.ts';
import type { ExtbanType } from '../src/state/extbans.ts';
import type { Mode } from '../src/state/modes.ts';
import type { Profile } from '../src/state/profile.ts';
import { makePlayer } from '../src/testing/replay/replay.ts';

export const MODES_PAGE = new URL('../docs/modes.md', import.meta.url);

const IRCDS: readonly (readonly [title: string, capture: string, ProtocolDefinition, Record<string, unknown>])[] = [
  ['InspIRCd 3', 'inspircd3', inspircd, {}],
  ['InspIRCd 4', 'inspircd4', inspircd, {}],
  ['UnrealIRCd 6', 'unrealircd6', unreal, {}],
  ['Solanum', 'solanum', ts6, { ircd: 'solanum' }],
  ['charybdis', 'charybdis', ts6, {}],
  ['ircd-hybrid', 'hybrid', hybrid, {}],
  ['ircu', 'ircu', p10, { sid: '9', ircd: 'ircu' }],
  ['Nefarious', 'nefarious', p10, { sid: '9', use_halfop: true }],
  ['snircd', 'ircu', p10, { sid: '9', ircd: 'snircd' }],
  ['ngIRCd', 'ngircd', ngircd, {}],
];

const ALL_LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const KIND_NOTES = { flag: '', setParam: ' arg', param: ' arg', list: ' list', status: '' };

type Column = Map<string, string>;

function profileOf(capture: string, protocol: ProtocolDefinition, link: Record<string, unknown>): Profile {
  const player = makePlayer(protocol, link);
  const recording = new URL(`../test/fixtures/recordings/${capture}.log`, import.meta.url);
  const captured = new URL(`../test/fixtures/captures/${capture}/link.log`, import.meta.url);
  const everyMode = new URL(`../test/fixtures/modes/${capture}.log`, import.meta.url);
  const linesOf = (file: URL) => readFileSync(file, 'utf8').split('\n');
  // The captured InspIRCds had few modules, so their lists of modes are replaced by fuller ones.
  const fuller = existsSync(everyMode) ? linesOf(everyMode) : [];
  const lines = linesOf(existsSync(recording) ? recording : captured).map(
    (line) => fuller.find((other) => other.split(':', 1)[0] === line.split(':', 1)[0]) ?? line,
  );
  for (const line of lines)
    if (line.startsWith('< ') && !player.session.uplink) player.feed(Buffer.from(`${line.slice(2)}\n`));
  return player.session.state.profile;
}

const code = (text: string) => `\`${text}\``;

function table(heading: string, columns: readonly Column[], verdictOn?: (name: string) => string | undefined): string {
  function verdict(name: string): string[] {
    const found = verdictOn?.(name);
    if (verdictOn && !found) throw new Error(`Relay has no verdict on ${name}: see plugins/relay/policy/verdicts.ts`);
    return found ? [found] : [];
  }
  const titles = [heading, ...(verdictOn ? ['Relay'] : []), ...IRCDS.map(([title]) => title)];
  const names = [...new Set(columns.flatMap((column) => [...column.keys()]))].sort();
  const rows = [
    titles,
    titles.map(() => '---'),
    ...names.map((name) => [code(name), ...verdict(name), ...columns.map((column) => column.get(name) ?? '')]),
  ];
  return rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

const modeColumn = (modes: Iterable<Mode>): Column =>
  new Map(
    Array.from(modes, ({ name, letter, kind, prefix }) => [
      name,
      code(letter) + (prefix ? ` ${code(prefix)}` : KIND_NOTES[kind]),
    ]),
  );

const extbanColumn = (types: Iterable<ExtbanType>): Column =>
  new Map(Array.from(types, ({ name, forms }) => [name, forms.map(code).join(' ')]));

/** InspIRCd offers only the extbans of the modules that it has loaded. */
const allExtbans = (profile: Profile, index: number): ExtbanType[] =>
  IRCDS[index]?.[2] === inspircd
    ? extbansByLetter(ALL_LETTERS, profile.extbans.negation !== undefined).map(({ name, forms }) => ({ name, forms }))
    : [...profile.extbans];

const limitColumn = ({ limits, caseMapping }: Profile): Column =>
  new Map(
    Object.entries({ ...limits, caseMapping }).map(([name, value]) => [
      name,
      typeof value === 'number'
        ? String(value)
        : [value instanceof RegExp ? value.source : value].flat().map(code).join(' '),
    ]),
  );

export function modesPage(): string {
  const profiles = IRCDS.map(([, capture, protocol, link]) => profileOf(capture, protocol, link));
  const page = `# Modes, extbans, capabilities and limits

<!-- Generated by scripts/mode-tables.ts. Run "npm run docs:modes" after changing a protocol module. -->

Trestle names each mode and extban by its meaning, so that a plugin works on any IRCd and Relay can translate between
them. One name means one argument syntax. Where the syntax differs, so does the name, as with \`flood\` and
\`flood_unreal\`.

\`\`\`ts
irc.proto.mode(irc.sid, '#help', [['+regonly', null]]); // left out where the network lacks it
irc.channelModes.get('owner')?.letter; // 'q' on UnrealIRCd, undefined on Solanum
irc.extbans.format('ban_account', 'troll'); // 'R:troll', '~account:troll' or '$a:troll'
\`\`\`

InspIRCd and UnrealIRCd announce their modes on each link, and their columns show those of the stock modules. Any other
InspIRCd mode goes by InspIRCd's own name for it, such as \`blockcaps\`. A third-party UnrealIRCd mode is \`unreal_\` and
its letter. The others announce no modes: their columns include the optional ones, turned on or not.

The Relay column says what becomes of each in a shared channel. [Bans and other rules](relay-rules.md) has the details.

| Relay | Meaning |
|---|---|
| crosses | It is copied to each network that has it. If it protects the channel and a network lacks it, the bot says so. |
| enforced | Relay applies it to the users whose own network does not. A channel's mode or ban also crosses. |
| local | It stays on its network, and so does anything that is not listed here. |

## Channel modes

${table(
  'Name',
  profiles.map((profile) => modeColumn(profile.channelModes)),
  channelModeVerdict,
)}

On Solanum and charybdis, \`use_owner\`, \`use_admin\` and \`use_halfop\` add \`owner\` (\`y\`), \`admin\` (\`a\`) and \`halfop\` (\`h\`).

## User modes

${table(
  'Name',
  profiles.map((profile) => modeColumn(profile.userModes)),
  userModeVerdict,
)}

## Extbans

A form that ends in a colon takes an argument. InspIRCd has each one only with its module, and version 4 also takes
names, such as \`mute:\`. UnrealIRCd 5 has the letters alone. On Solanum and charybdis, \`quiet\` is a channel mode.

${table(
  'Name',
  profiles.map((profile, index) => extbanColumn(allExtbans(profile, index))),
  extbanVerdict,
)}

## Capabilities

Ask with \`irc.supports(name)\`. An operation that needs a missing one throws \`UnsupportedError\` and changes nothing.
Four say how the IRCd behaves. With \`checksRemoteSenders\`, it applies \`+m\` and \`+M\` to Trestle's clients
too. With \`exceptionsByAction\`, a plain ban exception lifts no quiet. With \`timedBans\`, which InspIRCd has with its
module of that name, it may lift a ban after a time that the mask does not show. With \`absorbsMasks\`, a list keeps
no mask that a wider one on it covers.

${table(
  'Name',
  profiles.map((profile) => new Map(Array.from(profile.capabilities, (name) => [name, 'yes']))),
)}

## Limits

\`irc.limits\` holds what the IRCd takes from a linked server, with lengths in bytes. InspIRCd's lengths follow its
\`<limits>\` block, and some of ngIRCd's its 005 lines.
The others do not announce theirs, so these are their defaults; \`maxnicklen\` lowers the nick length.

${table('Name', profiles.map(limitColumn))}
`;
  const biome = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');
  return execFileSync(process.execPath, [biome, 'format', '--stdin-file-path=modes.md'], {
    input: page,
    encoding: 'utf8',
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(MODES_PAGE, modesPage());
