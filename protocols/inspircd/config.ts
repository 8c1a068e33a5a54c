import { type Link, z } from 'trestle-irc/protocol';

export const options = z.object({
  target_version: z
    .enum(['insp3', 'insp4'])
    .optional()
    .describe('The protocol to speak. Without it, the newest that the uplink knows.'),
  force_whois_extensions: z
    .boolean()
    .default(true)
    .describe("Whether Trestle writes the reply to a remote WHOIS, with plugins' lines, instead of the IRCd."),
});

export type InspircdLink = Link<z.output<typeof options>>;

export const INSPIRCD_3 = 1205;
export const INSPIRCD_4 = 1206;
