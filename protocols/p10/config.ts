import { type Link, z } from 'trestle-irc/protocol';
import { MAX_SID } from './numerics.ts';

const isSid = (word: string) => /^(0|[1-9]\d*)$/.test(word) && Number(word) <= MAX_SID;

function isRange(range: string): boolean {
  const [first = '', last = '', extra] = range.split('-');
  return extra === undefined && isSid(first) && isSid(last) && Number(first) <= Number(last);
}

export function* sidsIn(range: string | undefined): Iterable<string> {
  const [first = 1, last = 0] = range?.split('-').map(Number) ?? [];
  for (let sid = first; sid <= last; sid++) yield String(sid);
}

// The format is left out of the JSON Schema, because not every validator knows it and the pattern says the same.
const suffix = z
  .hostname('this must be the end of a host name, such as users.example.org')
  .meta({ format: undefined })
  .optional();

export const options = z.object({
  sid: z
    .string()
    .refine(isSid, `on P10 this is a number from 0 to ${MAX_SID}, such as 50`)
    .describe("The numeric of Trestle's server, which no other server of the network may have."),
  sidrange: z
    .string()
    .refine(isRange, `on P10 this is a range of numbers up to ${MAX_SID}, such as "100-150"`)
    .optional()
    .describe('The range of numerics that plugins such as Relay may give to their servers, such as "100-150".'),
  ircd: z
    .enum(['nefarious', 'ircu', 'snircd', 'generic'])
    .default('nefarious')
    .describe('Which IRCd of the P10 family the uplink is. Trestle treats generic as ircu.'),
  use_halfop: z.boolean().default(false).describe('Whether Nefarious has HALFOPS.'),
  use_extended_accounts: z
    .boolean()
    .optional()
    .describe('Whether the IRCd has EXTENDED_ACCOUNTS. The default is true on Nefarious, and false on the others.'),
  use_account_cloaks: z
    .boolean()
    .default(false)
    .describe(
      'Whether user mode +x puts the account in the host. That is HOST_HIDING on ircu, and HOST_HIDING_STYLE 1 or 3 on Nefarious.',
    ),
  cloak_suffix: suffix.describe("The IRCd's HIDDEN_HOST, which use_account_cloaks needs."),
  use_oper_account_cloaks: z.boolean().default(false).describe('Whether Nefarious has OPERHOST_HIDING.'),
  oper_cloak_suffix: suffix.describe("Nefarious's HIDDEN_OPERHOST, which use_oper_account_cloaks needs."),
  use_hashed_cloaks: z.boolean().default(false).describe('Whether HOST_HIDING_STYLE is 2 or 3 on Nefarious.'),
});

export type P10Link = Link<z.output<typeof options>>;

export const hasExtendedAccounts = ({ config }: Pick<P10Link, 'config'>): boolean =>
  config.use_extended_accounts ?? config.ircd === 'nefarious';

/** Checks the keys that depend on each other, and describes the first problem. */
export function configProblem({ config }: P10Link): string | undefined {
  if (!config.use_account_cloaks) return undefined;
  if (!config.cloak_suffix) return "use_account_cloaks needs cloak_suffix: set it to the IRCd's HIDDEN_HOST";
  if (config.use_oper_account_cloaks && !config.oper_cloak_suffix)
    return "use_oper_account_cloaks needs oper_cloak_suffix: set it to the IRCd's HIDDEN_OPERHOST";
  return undefined;
}
