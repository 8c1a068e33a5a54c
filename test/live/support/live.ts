import { describe, it } from 'vitest';
import type { Irc } from '../../../src/index.ts';
import { type IrcdKind, ircdKinds, whyUnavailable } from '../../../src/testing/ircd/index.ts';
import { isInDebian } from '../../../src/testing/ircd/kinds.ts';

// Asked once, here, because vitest collects suites synchronously.
const obstacles = new Map(
  await Promise.all(ircdKinds.map(async (kind) => [kind, await whyUnavailable(kind)] as const)),
);

/** A suite for each IRCd named. One that is missing is skipped aloud; in CI, a missing Debian IRCd fails. */
export function describeLive(kinds: IrcdKind | readonly IrcdKind[], suite: (kind: IrcdKind) => void): void {
  for (const kind of [kinds].flat()) {
    const obstacle = obstacles.get(kind);
    if (!obstacle) {
      describe(kind, () => suite(kind));
    } else if (process.env.CI === 'true' && isInDebian(kind)) {
      it(`${kind} is installed`, () => {
        throw new Error(obstacle);
      });
    } else {
      // Not console.warn, which vitest may hide.
      process.stderr.write(`SKIPPED live tests on ${kind}: ${obstacle}\n`);
      describe.skip(kind, () => suite(kind));
    }
  }
}

export const productionKinds: IrcdKind[] = ['inspircd3', 'inspircd4', 'unrealircd', 'solanum'];

/** Like `describeLive`, and once more with the production profile for each IRCd that has one. */
export function describeProfiles(
  kinds: readonly IrcdKind[],
  suite: (kind: IrcdKind, options: { production: boolean }) => void,
): void {
  describeLive(kinds, (kind) => {
    describe('in the lab', () => suite(kind, { production: false }));
    if (productionKinds.includes(kind)) describe('in production', () => suite(kind, { production: true }));
  });
}

/** Matches a MODE or KICK by a bot that is no op. P10 takes those only from the bot's server. */
export const byUnoppedBot = (irc: Irc, nick: string, rest: string): RegExp =>
  new RegExp(`^:${irc.config.protocol === 'p10' ? '[^!\\s]+' : `${nick}!\\S+`} ${rest}`);
