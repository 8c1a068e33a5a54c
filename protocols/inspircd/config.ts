import { type Link, z } from 'trestle-irc/protocol';

export const options = z.object({
  target_version: z.enum(['insp3', 'insp4']).optional(),
  force_whois_extensions: z.boolean().default(true),
});

export type InspircdLink = Link<z.output<typeof options>>;

export const INSPIRCD_3 = 1205;
export const INSPIRCD_4 = 1206;
