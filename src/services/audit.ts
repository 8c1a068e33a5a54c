import type { Logger } from '../log/logger.ts';
import type { Irc } from '../network/irc.ts';
import type { User } from '../state/views.ts';
import { type ArgumentContext, readArguments } from './arguments.ts';
import type { ArgumentKinds, NetworkChannel } from './command.ts';
import type { Command } from './command-table.ts';

export type Outcome = 'done' | 'refused' | 'failed' | 'still running';

/** Stands for the arguments that are kept out of the log. */
const OMITTED = '…';
const FREE_TEXT_KINDS = ['word', 'words', 'text'];
/** Free text may be a password, so it is logged only under a name which says that it is not. */
const PUBLIC_ARGUMENTS = new Set([
  ...[
    'channel',
    'channels',
    'homeChannel',
    'network',
    'networks',
    'server',
    'scope',
    'nick',
    'ident',
    'host',
    'target',
  ],
  ...['mask', 'maskOrNumbers', 'pattern', 'modes', 'plugin', 'protocol', 'service', 'level', 'setting', 'permission'],
]);

export const describeCaller = ({ hostmask, login, origin }: User): string =>
  hostmask + (login ? ` (${login})` : '') + (origin ? ` from ${origin.network}` : '');

function describeValue(name: string, kind: string, value: unknown, { networks }: ArgumentContext): string[] {
  if (kind === 'user') return [(value as User).hostmask];
  if (kind === 'channel' || kind === 'network') return [(value as { name: string }).name];
  if (kind === 'networkChannel') return [(value as NetworkChannel).irc.name + (value as NetworkChannel).channel];
  if (kind === 'storedChannel') {
    const { network, channel } = value as ArgumentKinds['storedChannel'];
    return [network + channel];
  }
  // A number may be a PIN.
  if (kind !== 'integer' && !FREE_TEXT_KINDS.includes(kind)) return [String(value)];
  if (!PUBLIC_ARGUMENTS.has(name) && !(kind === 'integer' && name === 'seconds')) return [OMITTED];
  const words = [value]
    .flat()
    .join(' ')
    .trim()
    .split(name === 'modes' ? /[ ,]+/ : / +/);
  // A key or a reason may follow. Flags, networks and channels are neither, except among the arguments of modes.
  const isName = (word: string) => name !== 'modes' && (/^(--|#)/.test(word) || networks.has(word.replace(/#.*/, '')));
  const end = words.findIndex((word, i) => i > 0 && !isName(word));
  return end < 0 ? words : [...words.slice(0, end), OMITTED];
}

/** For a line whose arguments are undeclared or wrong: its first words, as long as they name something known. */
function leadingNames(rest: string, { irc, networks }: ArgumentContext): string[] {
  const hasChannel = (network: Irc | undefined, name: string) => network?.channels.has(name) ?? false;
  const isKnown = (word: string) => {
    const at = word.indexOf('#');
    if (at > 0) return hasChannel(networks.get(word.slice(0, at)), word.slice(at));
    return networks.has(word) || irc.findUser(word) !== undefined || hasChannel(irc, word);
  };
  const words = rest.match(/[^ ]+/g) ?? [];
  const unknown = words.findIndex((word) => !isKnown(word));
  return unknown < 0 ? words : [...words.slice(0, unknown), OMITTED];
}

/** The arguments of a command that say whom it is aimed at, without any that could be a secret. */
function targetsOf({ options }: Command, rest: string, context: ArgumentContext): string[] {
  if (options.privateOnly) return rest.trim() ? [OMITTED] : [];
  if (!options.args) return leadingNames(rest, context);
  let values: Record<string, unknown>;
  try {
    values = readArguments(options, rest, context);
  } catch {
    return leadingNames(rest, context);
  }
  const flags = Object.entries(options.flags ?? {}).flatMap(([name, kind]) => {
    if (values[name] === undefined || values[name] === false) return [];
    return [`--${name}`, ...(kind === 'switch' ? [] : describeValue(name, kind, values[name], context))];
  });
  const args = Object.entries(options.args).flatMap(([name, kind]) =>
    values[name] === undefined ? [] : describeValue(name, kind.replace('?', ''), values[name], context),
  );
  return [...flags, ...args];
}

/** Writes one entry of the audit trail. `audit` marks it for the log files that take nothing else. */
export function logAudit(
  log: Logger,
  entry: { caller: string; command: string; targets?: readonly string[]; outcome: Outcome },
  cause?: string,
): void {
  const { caller, command, targets = [], outcome } = entry;
  const action = [command, ...targets].join(' ');
  const fields = { audit: { caller, command, targets, outcome } };
  const because = cause ? `: ${cause}` : '';
  if (outcome === 'refused') log.warn(fields, `Refused ${action} to ${caller}${because}`);
  else log.info(fields, `${caller} used ${action}: ${outcome}${because}`);
}

/** Notes the caller and the targets before a command changes them. Returns the function that logs its outcome. */
export function beginAudit(
  caller: User,
  command: Command,
  rest: string,
  context: ArgumentContext,
): (outcome: Outcome, cause?: string) => void {
  const entry = { caller: describeCaller(caller), command: command.name, targets: targetsOf(command, rest, context) };
  const log = command.owner.log.child({ network: context.irc.name });
  return (outcome, cause) => {
    // An error message may quote an argument that was left out.
    const mayQuoteSecret = outcome === 'failed' && entry.targets.includes(OMITTED);
    logAudit(log, { ...entry, outcome }, mayQuoteSecret ? undefined : cause);
  };
}
