import { type Link, z } from 'trestle-irc/protocol';

export const options = z.object({
  ircd: z.enum(['charybdis', 'solanum']).default('charybdis').describe('Which IRCd of the TS6 family the uplink is.'),
  use_owner: z.boolean().default(false).describe('Whether the IRCd has the owner status (+y, shown as ~).'),
  use_admin: z.boolean().default(false).describe('Whether the IRCd has the admin status (+a, shown as !).'),
  use_halfop: z.boolean().default(false).describe('Whether the IRCd has the halfop status (+h, shown as %).'),
});

export type Ts6Options = z.output<typeof options>;
export type Ts6Link = Link<Ts6Options>;
