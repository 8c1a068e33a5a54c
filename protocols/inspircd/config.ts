import { type Link, z } from 'trestle-irc/protocol';

export const options = z.object({
  target_version: z
    .enum(['insp3', 'insp4'])
    .optional()
    .describe(
      "The version of InspIRCd's protocol that Trestle speaks. The default is the newest that the uplink knows.",
    ),
  force_whois_extensions: z
    .boolean()
    .default(true)
    .describe(
      'Whether Trestle answers "WHOIS nick nick" for its clients, with the lines that plugins add. If not, the IRCd answers.',
    ),
});

export type InspircdLink = Link<z.output<typeof options>>;

export const INSPIRCD_3 = 1205;
export const INSPIRCD_4 = 1206;
