import { isUtf8 } from 'node:buffer';
import { messageOf } from '../errors.ts';
import { Masks, UnknownMaskType } from '../masks/masks.ts';
import { counted } from '../words.ts';
import { type Converted, MAX_VALUES } from './source.ts';

function entriesOf(value: unknown, errorMessage: string): [string, unknown][] {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw new Error(errorMessage);
  return Object.entries(value);
}

/** Parsing takes far more memory than the text, so the values are estimated first by counting `[`, `{` and `,`. */
function checkSize(bytes: Buffer): void {
  let values = 0;
  for (const character of '[{,')
    for (let at = bytes.indexOf(character); at >= 0; at = bytes.indexOf(character, at + 1))
      if (++values > MAX_VALUES) throw new Error('it holds too many values');
}

function parse(bytes: Buffer): unknown {
  if (bytes.length === 0) throw new Error('it is empty');
  if (!isUtf8(bytes)) throw new Error('it is not UTF-8');
  checkSize(bytes);
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    throw new Error(`it is cut short, or not JSON (${messageOf(error).replace(/\s+/g, ' ')})`);
  }
}

function differenceOf(masks: Masks, mask: string, modes: string): string | undefined {
  try {
    masks.parse(mask);
  } catch (error) {
    const unless = error instanceof UnknownMaskType ? ' unless a plugin adds that type' : '';
    return `${messageOf(error)} It is kept, and matches nobody${unless}`;
  }
  return modes.includes('b')
    ? `${mask} has b, which PyLink ignored: those who match are now banned and kicked`
    : undefined;
}

/** Converts PyLink's JSON to the Automode plugin's entries. */
export function convertAutomode(bytes: Buffer, networks: readonly string[]): Converted {
  const masks = new Masks(() => undefined);
  const entries = new Map<string, unknown>();
  const differences: string[] = [];
  let channels = 0;
  for (const [label, list] of entriesOf(parse(bytes), 'it is not an Automode database')) {
    const rows = entriesOf(list, `${label} is not an access list`);
    // PyLink could save an empty list for a channel that was only looked up.
    if (rows.length === 0) continue;
    const [, network, channel] = /^([^#]+)(#.*)$/s.exec(label) ?? [];
    if (!network || !channel) throw new Error(`${label} is not a network and a channel`);
    channels++;
    if (!networks.includes(network))
      differences.push(`${label}: the network ${network} is not in the config, so this list is kept but idle`);
    for (const [mask, modes] of rows) {
      if (typeof modes !== 'string') throw new Error(`the modes of ${mask} in ${label} are not letters`);
      const difference = differenceOf(masks, mask, modes);
      if (difference) differences.push(`${label}: ${difference}`);
      entries.set(`entry ${network} ${channel} ${mask}`, { network, channel, mask, modes });
    }
  }
  const summary = `${counted(entries.size, 'entry', 'entries')} for ${counted(channels, 'channel')}`;
  return { entries, differences, summary };
}
