import { TrestleError } from '../errors.ts';
import type { Masks } from '../masks/masks.ts';
import type { Irc } from '../network/irc.ts';
import type { ArgumentKind, ArgumentKinds, CommandOptions } from './command.ts';

/** The arguments do not fit the declaration; the reply adds the usage. */
export class UsageError extends TrestleError {}

export interface ArgumentContext {
  readonly irc: Irc;
  readonly networks: ReadonlyMap<string, Irc>;
  readonly masks: Masks<Irc>;
}

const UNIT_SECONDS: Record<string, number> = { w: 604_800, d: 86_400, h: 3600, m: 60, s: 1, '': 1 };

function refuse(message: string): never {
  throw new TrestleError(message);
}

function channelName(word: string, irc: Irc): string {
  return irc.isChannel(word) && !/[,\x07]/.test(word) ? word : refuse(`${word} is not a channel name.`);
}

function networkNamed(word: string, networks: ReadonlyMap<string, Irc>): Irc | undefined {
  const alike = [...networks.values()].filter(({ name }) => name.toLowerCase() === word.toLowerCase());
  return networks.get(word) ?? (alike.length === 1 ? alike[0] : undefined);
}

export function findNetwork(word: string, networks: ReadonlyMap<string, Irc>): Irc {
  return networkNamed(word, networks) ?? refuse(`There is no network ${word}.`);
}

function storedChannel(word: string, context: ArgumentContext): ArgumentKinds['storedChannel'] {
  const at = word.indexOf('#');
  if (at < 0) refuse(`${word} is neither a #channel nor a network#channel.`);
  const [network, channel] = [word.slice(0, at) || context.irc.name, word.slice(at)];
  const irc = at === 0 ? context.irc : networkNamed(network, context.networks);
  return { irc, network, channel: irc ? channelName(channel, irc) : channel };
}

type WordKind = Exclude<ArgumentKind, 'text' | 'words'>;

const READERS: { [Kind in WordKind]: (word: string, context: ArgumentContext) => ArgumentKinds[Kind] } = {
  word: (word) => word,
  integer: (word) => (/^[-+]?\d{1,15}$/.test(word) ? Number(word) : refuse(`${word} is not a whole number.`)),
  duration(word) {
    if (!/^(\d{1,9}[wdhms]){1,5}$|^\d{1,9}$/i.test(word)) refuse(`${word} is not a duration, such as 90, 15m or 1w2d.`);
    const parts = [...word.toLowerCase().matchAll(/(\d+)([a-z]?)/g)];
    return parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (UNIT_SECONDS[unit] ?? 1), 0);
  },
  user: (word, { irc }) => irc.findUser(word) ?? refuse(`There is no user ${word}.`),
  channel: (word, { irc }) => irc.channels.get(word) ?? refuse(`There is no channel ${word}.`),
  channelName: (word, { irc }) => channelName(word, irc),
  network: (word, { networks }) => findNetwork(word, networks),
  networkChannel(word, context) {
    const { irc, network, channel } = storedChannel(word, context);
    return { irc: irc ?? refuse(`There is no network ${network}.`), channel };
  },
  storedChannel,
  mask(word, { masks }) {
    masks.parse(word);
    return word;
  },
};

const spaced = (name: string) => name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);

const takesTheRest = (spec: string) => /^(text|words)\??$/.test(spec);

export function usageOf({ usage, args = {}, flags = {}, shortFlags = {} }: CommandOptions): string {
  const words = Object.entries(args).map(([name, kind]) =>
    kind.endsWith('?') ? `[<${spaced(name)}>]` : `<${spaced(name)}>`,
  );
  const options = Object.entries(flags).map(([name, kind]) => {
    const short = Object.keys(shortFlags).filter((letters) => shortFlags[letters] === name);
    const spellings = [`--${name}`, ...short].join('|-');
    return kind === 'switch' ? `[${spellings}]` : `[${spellings} <${spaced(kind)}>]`;
  });
  const endsInText = takesTheRest(Object.values(args).at(-1) ?? '');
  return usage ?? (endsInText ? [...options, ...words] : [...words, ...options]).join(' ');
}

/** Refuses a declaration that no line could satisfy, when it is made and not when the first user tries it. */
export function checkDeclaration(command: string, options: CommandOptions): void {
  const wrong = (fault: string) => refuse(`The command ${command} ${fault}.`);
  const { help, args = {}, flags = {}, rateLimit } = options;
  if (typeof help !== 'string' || !help) wrong('needs a help text');
  const specs = Object.entries(args);
  specs.forEach(([name, spec], i) => {
    const next = specs[i + 1]?.[1];
    if (!takesTheRest(spec) && !Object.hasOwn(READERS, spec.replace(/\?$/, '')))
      wrong(`gives ${name} the unknown kind ${spec}`);
    if (next && takesTheRest(spec)) wrong(`must have ${name} last, since it takes the rest of the line`);
    if (next && spec.endsWith('?') && !next.endsWith('?')) wrong(`has a required argument after the optional ${name}`);
  });
  for (const [name, kind] of Object.entries(flags)) {
    if (kind !== 'switch' && !Object.hasOwn(READERS, kind)) wrong(`gives --${name} the unknown kind ${kind}`);
    if (Object.hasOwn(args, name)) wrong(`has both an argument and a flag named ${name}`);
  }
  if (rateLimit && !(rateLimit.count >= 1 && rateLimit.seconds > 0))
    wrong('needs a rateLimit with a count of 1 or more, and seconds above 0');
}

function requiredByUsage(usage: string): number {
  return usage.split(/[[|]/, 1)[0]?.match(/<[^>]*>/g)?.length ?? 0;
}

/** Resolves `text`, the line after the command, by the command's declaration. */
export function readArguments(
  options: CommandOptions,
  text: string,
  context: ArgumentContext,
): Record<string, unknown> {
  const words = [...text.matchAll(/[^ ]+/g)];
  const { args, flags = {}, shortFlags = {} } = options;
  if (!args && words.length < requiredByUsage(options.usage ?? '')) throw new UsageError('Not enough arguments.');

  const values: Record<string, unknown> = {};
  for (const [name, kind] of Object.entries(flags)) if (kind === 'switch') values[name] = false;
  const awaited = Object.entries(args ?? {});
  const reads: (() => void)[] = [];
  const read = (name: string, kind: WordKind, word: string) =>
    reads.push(() => {
      values[name] = READERS[kind](word, context);
    });

  let rest: string[] | undefined;
  let flagsAllowed = Object.keys(flags).length > 0;
  for (let match = words.shift(); match; match = words.shift()) {
    const short = flagsAllowed && Object.entries(shortFlags).find(([letters]) => match[0] === `-${letters}`);
    const word = short ? `--${short[1]}` : match[0];
    if (flagsAllowed && word === '--') flagsAllowed = false;
    else if (flagsAllowed && word.startsWith('--')) {
      const [given = '', attached] = word.slice(2).split(/=(.*)/s);
      const [name, kind] = Object.entries(flags).find(([flag]) => flag.toLowerCase() === given.toLowerCase()) ?? [];
      if (!name || !kind) throw new UsageError(`There is no flag --${given}.`);
      const value = kind === 'switch' ? attached : (attached ?? words.shift()?.[0]);
      if ((kind === 'switch') !== (value === undefined))
        throw new UsageError(`--${name} ${kind === 'switch' ? 'takes no' : 'needs a'} value.`);
      if (kind === 'switch') values[name] = true;
      else read(name, kind, value ?? '');
    } else if (rest) rest.push(word);
    else if (args) {
      const [name, spec] = awaited.shift() ?? [];
      if (!name || !spec) throw new UsageError('Too many arguments.');
      const kind = spec.replace('?', '') as ArgumentKind;
      if (kind === 'text') {
        values[name] = text.slice(match.index);
        break;
      }
      if (kind === 'words') {
        rest = [word];
        values[name] = rest;
      } else read(name, kind, word);
    }
  }
  const missing = awaited.find(([, spec]) => !spec.endsWith('?'));
  if (missing) throw new UsageError(`The ${spaced(missing[0])} is missing.`);
  // Values are read last, so that a line of the wrong shape gets the usage and not a complaint about one word.
  for (const step of reads) step();
  return values;
}
