import { type Link, z } from 'trestle-irc/protocol';

const mustMatch = 'This matters only if the IRCd has no service block for Trestle.';

export const options = z.object({
  use_owner: z.boolean().default(false).describe(`Whether the IRCd has enable_owner. ${mustMatch}`),
  use_admin: z.boolean().default(false).describe(`Whether the IRCd has enable_admin. ${mustMatch}`),
});

export type HybridLink = Link<z.output<typeof options>>;
