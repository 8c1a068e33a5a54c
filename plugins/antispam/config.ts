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
    .describe(`What happens to the sender: any of ${PUNISHMENTS.join(', ')}, joined by +.`);

const reason = (defaultValue: string) =>
  z.string().default(defaultValue).describe('The reason given for a kick or kill.');
const globs = (what: string) =>
  z
    .array(z.string())
    .default([])
    .describe(`Patterns for ${what}, with * and ?. A network's list adds to the general one.`);

export const config = z.object({
  exempt_level: z
    .enum(['voice', 'halfop', 'op'])
    .default('halfop')
    .describe('Members with this channel status or a higher one are never punished.'),
  strip_formatting: z.boolean().default(true).describe('Whether colours and styles are removed before matching.'),
  masshighlight: z
    .object({
      enabled: z.boolean().default(false).describe('Whether to punish a line that names many members.'),
      punishment: punishment('kick+ban'),
      reason: reason('Do not highlight many people at once'),
      min_length: z
        .int()
        .min(0, 'this cannot be negative')
        .default(50)
        .describe('A line with fewer characters than this is never a mass highlight.'),
      min_nicks: z
        .int()
        .min(1, 'this must be at least 1')
        .default(5)
        .describe('How many different members a line must name to be a mass highlight.'),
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
        .describe(
          "Which private messages are checked: none, those to service bots, or also those to clones and Trestle's other clients.",
        ),
      munge_unicode: z
        .boolean()
        .default(true)
        .describe(
          'Whether a character that looks like an ASCII letter, such as a Cyrillic o, also matches that letter.',
        ),
    })
    .prefault({}),
  textfilter_globs: globs('forbidden messages'),
  partquit: z
    .object({
      watch_parts: z.boolean().default(true).describe('Whether part reasons are checked.'),
      watch_quits: z.boolean().default(true).describe('Whether quit reasons are checked.'),
      part_filter_message: z
        .string()
        .default('Reason filtered')
        .describe('The text that replaces a forbidden part reason.'),
      quit_filter_message: z
        .string()
        .default('Reason filtered')
        .describe('The text that replaces a forbidden quit reason.'),
    })
    .prefault({}),
  partquit_globs: globs('forbidden part and quit reasons'),
});
