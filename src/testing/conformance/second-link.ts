import type { CaseContext } from './case-context.ts';
import type { Observer } from './observer.ts';

/** Runs `steps` with a second Trestle, linked to the same IRCd as `accounts.test`. */
export async function withSecondLink(context: CaseContext, steps: (other: Observer) => Promise<void>): Promise<void> {
  const { testbed, ircd } = context;
  if (!testbed.options.services) context.skip('no services lines were given');
  const other = testbed.createObserver(
    { ...ircd.link, hostname: 'accounts.test', sid: `5${ircd.link.sid.slice(1)}` },
    'Accounts',
  );
  try {
    await other.start();
    await testbed.roundTrip(context.oper, other);
    await steps(other);
  } finally {
    await other.stop();
  }
  await context.hook('SQUIT', ({ name }) => name === 'accounts.test');
}
