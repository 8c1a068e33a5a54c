import { z } from 'trestle-irc/protocol';

export const options = z.object({
  sid: z
    .string()
    .regex(/^[0-9][0-9A-Z]{2}$/, 'ngIRCd has no server IDs: remove the key')
    .default('0TR')
    .describe('Leave this out. ngIRCd has no server IDs, so Trestle uses this one only internally.'),
  sidrange: z
    .string()
    .regex(/^[0-9#][0-9A-Z#]{2}$/, 'ngIRCd has no server IDs: remove the key')
    .default('8##')
    .describe('Leave this out. Trestle uses these IDs only internally, for the servers that plugins add.'),
});
