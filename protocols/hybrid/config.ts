import { type Link, z } from 'trestle-irc/protocol';

const mustMatch = 'It must match the IRCd only if Trestle is not in its service block.';

export const options = z.object({
  use_owner: z.boolean().default(false).describe(`Whether the IRCd has enable_owner. ${mustMatch}`),
  use_admin: z.boolean().default(false).describe(`Whether the IRCd has enable_admin. ${mustMatch}`),
});

export type HybridLink = Link<z.output<typeof options>>;
