import { type Actor, nameOf, type Relay } from '../context.ts';
import { mayAnswer } from '../policy/fights.ts';
import { isService } from '../policy/trust.ts';
import type { LiveEnd } from '../state/shared.ts';

/** Logs that something was undone, and tells the person who did it why. */
export function explainUndo(relay: Relay, end: LiveEnd, actor: Actor, what: string, why: string): void {
  const { site } = end;
  relay.plugin.log.info({ network: site.name }, `Undid a ${what} in ${end.name} by ${nameOf(actor)}`);
  if (actor.kind === 'user' && !actor.internal && !isService(site.irc, actor))
    relay.tell(site, actor, `Your ${what} in ${end.name} was undone: ${why}.`);
}

/** Counts a round of the fight over one thing in a channel. */
export function mayAnswerIn(relay: Relay, end: LiveEnd, actor: Actor, key: string, thing: string): boolean {
  const what = `${nameOf(actor)} keeps changing ${thing} in ${end.label}`;
  return mayAnswer(relay, { site: end.site, key: `${end.name} ${key}`, what, home: end.shared.home });
}
