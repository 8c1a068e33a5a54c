import { z } from 'trestle-irc';

const PUNISHMENTS = ['ban', 'quiet', 'kick', 'kill', 'block'] as const;
export type Punishment = (typeof PUNISHMENTS)[number];

const punishment = (defaultValue: string) =>
  z
    .string()
    .default(defaultValue)
    .transform((text, context) => {
      const named = text.toLowerCase().split('+');
      // In this order a ban is in place before the kick, and the user is still there for both.
      const known = PUNISHMENTS.filter((name) => named.includes(name));
      if (known.length < new Set(named).size)
        context.addIssue(`this must be any of ${PUNISHMENTS.join(', ')}, joined by +`);
      return known;
    })
    .describe(`Any of ${PUNISHMENTS.join(', ')}, joined by +.`);

const reason = (defaultValue: string) =>
  z.string().default(defaultValue).describe('The reason given for a kick or kill.');
const globs = (what: string) =>
  z.array(z.string()).default([]).describe(`Globs of ${what}. A network's list adds to the general one.`);

export const config = z.object({
  exempt_level: z
    .enum(['voice', 'halfop', 'op'])
    .default('halfop')
    .describe('The lowest channel status that is never punished.'),
  strip_formatting: z.boolean().default(true).describe('Whether colours and styles are removed before matching.'),
  masshighlight: z
    .object({
      enabled: z.boolean().default(false).describe('Whether to punish a line that names many members.'),
      punishment: punishment('kick+ban'),
      reason: reason('Do not highlight many people at once'),
      min_length: z.int().min(0, 'this cannot be negative').default(50).describe('Shorter lines pass.'),
      min_nicks: z.int().min(1, 'this must be at least 1').default(5).describe('How many members a line must name.'),
    })
    .prefault({}),
  textfilter: z
    .object({
      enabled: z.boolean().default(false).describe('Whether to punish a line that matches textfilter_globs.'),
      punishment: punishment('kick+ban+block'),
      reason: reason('Spam is not allowed here'),
      watch_pms: z
        .union([z.literal(false), z.enum(['services', 'all'])], 'this must be false, services or all')
        .default(false)
        .describe('Which private messages are checked: none, those to service bots, or those to any of our clients.'),
      munge_unicode: z.boolean().default(true).describe('Whether look-alike characters count as their ASCII twins.'),
    })
    .prefault({}),
  textfilter_globs: globs('forbidden messages'),
  partquit: z
    .object({
      watch_parts: z.boolean().default(true).describe('Whether part reasons are checked.'),
      watch_quits: z.boolean().default(true).describe('Whether quit reasons are checked.'),
      part_filter_message: z.string().default('Reason filtered').describe('What replaces a forbidden part reason.'),
      quit_filter_message: z.string().default('Reason filtered').describe('What replaces a forbidden quit reason.'),
    })
    .prefault({}),
  partquit_globs: globs('forbidden part and quit reasons'),
});
