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

/** A code span for a table cell. Some forms hold a bar, which would end the cell, or a backtick. */
function code(text: string): string {
  const quote = text.includes('`') ? '``' : '`';
  return quote + text.replaceAll('|', '\\|') + quote;
}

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

IRCds use different letters for the same mode. A channel for logged-in users is \`+R\` on InspIRCd, but \`+r\` on Solanum.
So Trestle gives each mode and extban a name that stands for its meaning, here \`regonly\`. Use this page to look up what
a name is on your IRCd, and whether Relay carries it to other networks.

A plugin that uses the names works on any IRCd:

\`\`\`ts
irc.proto.mode(irc.sid, '#help', [['+regonly', null]]); // left out where the network lacks it
irc.channelModes.get('owner')?.letter; // 'q' on UnrealIRCd, undefined on Solanum
irc.extbans.format('ban_account', 'troll'); // 'R:troll', '~account:troll' or '$a:troll'
\`\`\`

Relay translates by name too, so two modes have one name only if their arguments also have the same syntax. That is why
InspIRCd's \`+f\` is \`flood\`, but UnrealIRCd's is \`flood_unreal\`.

## How to read the tables

A cell holds the mode's letter on that IRCd, and is empty if the IRCd lacks the mode. After the letter, "arg" marks a
mode that takes an argument, "list" marks a list of masks, and a symbol such as \`@\` marks a status.

InspIRCd and UnrealIRCd tell Trestle their modes when they link, and their columns show the modes of their stock modules.
Trestle also learns any others that they announce. It calls such an InspIRCd mode by InspIRCd's own name, such as
\`blockcaps\`, and an UnrealIRCd mode \`unreal_\` followed by its letter.

The other IRCds do not announce their modes. Their columns include optional modes, which your network may not have
turned on.

The Relay column says what happens in a shared channel. [Bans and other rules](relay-rules.md) has the details.

| Relay | Meaning |
|---|---|
| crosses | Relay copies it to each linked network that has it. If it protects the channel and a network lacks it, the bot says so. |
| enforced | Relay applies it to the users whose own network does not. If it is a channel mode or a ban, Relay also copies it. |
| local | It stays on its own network. So does anything that is not in these tables. |

## Channel modes

${table(
  'Name',
  profiles.map((profile) => modeColumn(profile.channelModes)),
  channelModeVerdict,
)}

If your Solanum or charybdis has more statuses, turn them on in the network's config block. \`use_owner\` adds \`owner\`
(\`y\`), \`use_admin\` adds \`admin\` (\`a\`), and \`use_halfop\` adds \`halfop\` (\`h\`).

## User modes

${table(
  'Name',
  profiles.map((profile) => modeColumn(profile.userModes)),
  userModeVerdict,
)}

## Extbans

An extban is a ban that matches something other than a hostmask, such as an account, or that forbids only one thing,
such as speaking. A cell shows how such a ban starts. If that ends in a colon, an argument follows, as in \`R:troll\`.

- InspIRCd has an extban only if the module for it is loaded. Version 4 also accepts names, such as \`mute:\` for \`m:\`.
- UnrealIRCd 5 has only the one-letter forms.
- On Solanum and charybdis, \`quiet\` is a channel mode instead of an extban.

${table(
  'Name',
  profiles.map((profile, index) => extbanColumn(allExtbans(profile, index))),
  extbanVerdict,
)}

## Capabilities

A capability is something that not every IRCd can do. A plugin asks for one with \`irc.supports(name)\`. If an operation
needs a capability that the network lacks, it throws \`UnsupportedError\` and changes nothing.

Some capabilities describe how the IRCd behaves instead. With \`checksRemoteSenders\`, for example, it applies \`+m\` and
\`+M\` to Trestle's clients too. [The protocol reference](protocol-reference.md#capability) explains each one.

InspIRCd also has \`timedBans\` if its module of that name is loaded. It may then lift a ban after a time that the mask
does not show.

${table(
  'Name',
  profiles.map((profile) => new Map(Array.from(profile.capabilities, (name) => [name, 'yes']))),
)}

## Limits

\`irc.limits\` says what the IRCd accepts from a linked server. Lengths are in bytes, and a pattern lists the characters
that are allowed. [The protocol reference](protocol-reference.md#limits) explains each limit.

On InspIRCd, Trestle takes the lengths from the handshake, so they follow your \`<limits>\` block. On ngIRCd, it takes
some of them from the 005 lines. The other IRCds do not announce their limits, so Trestle assumes their defaults. If your
network has shorter nicks, set \`maxnicklen\` in its config block.

${table('Name', profiles.map(limitColumn))}
`;
  const biome = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');
  return execFileSync(process.execPath, [biome, 'format', '--stdin-file-path=modes.md'], {
    input: page,
    encoding: 'utf8',
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(MODES_PAGE, modesPage());
