import { type Link, z } from 'trestle-irc/protocol';

export const options = z.object({
  ircd: z.enum(['charybdis', 'solanum']).default('charybdis'),
  use_owner: z.boolean().default(false),
  use_admin: z.boolean().default(false),
  use_halfop: z.boolean().default(false),
});

export type Ts6Options = z.output<typeof options>;
export type Ts6Link = Link<Ts6Options>;
