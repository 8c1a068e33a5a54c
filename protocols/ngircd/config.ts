import { z } from 'trestle-irc/protocol';

export const options = z.object({
  sid: z
    .string()
    .regex(/^[0-9][0-9A-Z]{2}$/, 'ngIRCd has no server IDs: remove the key')
    .default('0TR')
    .describe("Not needed, as ngIRCd has no server IDs. It is only Trestle's own name for its server."),
  sidrange: z
    .string()
    .regex(/^[0-9#][0-9A-Z#]{2}$/, 'ngIRCd has no server IDs: remove the key')
    .default('8##')
    .describe("Not needed. It gives Trestle's own names for the servers that plugins spawn."),
});
