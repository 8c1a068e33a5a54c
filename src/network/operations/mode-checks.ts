import { type Mode, type ModeChange, type Modes, takesArgument } from '../../state/modes.ts';
import type { InputChecks } from './input-checks.ts';

const MASK_LISTS = new Set(['ban', 'banexception', 'invex', 'quiet']);
const MAX_LIMIT = 2 ** 31 - 1;

/** IRCds complete a partial ban mask before they store it; doing so first keeps both sides equal. */
function completeMask(mask: string): string {
  const hasBang = mask.includes('!');
  if (mask.includes('@')) return hasBang ? mask : `*!${mask}`;
  if (hasBang) return `${mask}@*`;
  return /[.:/]/.test(mask) ? `*!*@${mask}` : `${mask}!*@*`;
}

function storedForm({ link }: InputChecks, mode: Mode, given: string): string {
  const isPlainMask = MASK_LISTS.has(mode.name) && !link.extbans.parse(given);
  const argument = isPlainMask ? completeMask(given) : given;
  return link.channelModes.get(mode.letter) === mode
    ? link.channelModes.storedArgument(mode.letter, argument)
    : argument;
}

function checkedArgument(checks: InputChecks, mode: Mode, adding: boolean, given: string | null): string {
  const { link } = checks;
  if (!adding && mode.kind === 'param') return '*';
  if (!given) return checks.refuse(`The mode ${mode.name} needs an argument`);
  if (mode.kind === 'status') return given;
  const what = `The argument of the mode ${mode.name}`;
  checks.word(what, given);
  if (!adding) return given;
  const argument = storedForm(checks, mode, given);
  const maxBytes = mode.name === 'key' ? link.limits.keyLength : link.limits.modeArgumentLength;
  if (link.byteLength(argument) > maxBytes) checks.refuse(`${what} is longer than the limit of ${maxBytes}`);
  const illegal = mode.name === 'key' && [...argument].find((char) => !link.limits.keyChars.test(char));
  if (illegal) checks.refuse(`${what} cannot hold ${JSON.stringify(illegal)}`);
  if (mode.name === 'limit' && !(/^[1-9]\d*$/.test(argument) && Number(argument) <= MAX_LIMIT)) {
    checks.refuse(`${what} must be a positive number`);
  }
  return argument;
}

/** Turns names into letters and nicks into UIDs, and checks arguments. A mode that the network lacks is dropped with its argument. */
export function checkedModes(
  checks: InputChecks,
  table: Modes,
  changes: readonly ModeChange[],
  channel?: string,
): ModeChange[] {
  const checked: ModeChange[] = [];
  for (const [signed, given] of changes) {
    const sign = signed.charAt(0);
    if (sign !== '+' && sign !== '-') checks.refuse(`The mode change ${signed} must start with + or -`);
    const mode = table.get(signed.slice(1));
    if (!mode) continue;
    let argument = takesArgument(mode, sign === '+') ? checkedArgument(checks, mode, sign === '+', given) : null;
    if (argument && sign === '-' && MASK_LISTS.has(mode.name)) {
      const listed = channel !== undefined && checks.link.channels.get(channel)?.isListed(mode.letter, argument);
      if (!listed) argument = storedForm(checks, mode, argument);
    }
    if (mode.kind === 'status') {
      argument = checks.link.findUser(argument ?? '')?.uid ?? null;
      if (argument === null) continue;
    }
    checked.push([sign + mode.letter, argument]);
  }
  return checked;
}
