import { TrestleError, UnsupportedError } from '../../errors.ts';
import { resolveTarget } from '../../state/message-events.ts';
import type { Channel, User } from '../../state/views.ts';
import { InputChecks } from '../operations/input-checks.ts';
import type { StateView } from '../state-view.ts';

/** Where a message goes, and how many bytes of text one line there can hold. */
export interface Destination {
  readonly target: User | Channel;
  /** A symbol such as `@`, or empty. */
  readonly status: string;
  readonly maxBytes: number;
}

/** Checks the target of a message from the bot. */
export function destinationOf(
  network: string,
  session: StateView & { readonly self: User | undefined },
  rawTarget: string,
): Destination {
  const { self, state, limits } = session;
  if (!self) throw new TrestleError(`The network ${network} is not connected.`);
  const checks = new InputChecks(network, session);
  const resolved = resolveTarget(state, rawTarget) ?? checks.refuse(`There is no user ${rawTarget}`);
  const target = resolved.channel === undefined ? checks.user(resolved.target) : checks.channel(resolved.channel);
  const status = resolved.channel === undefined ? '' : resolved.target.slice(0, -resolved.channel.length);
  if (status && !state.profile.capabilities.has('statusMessages'))
    throw new UnsupportedError(network, 'statusMessages');
  // The bot cannot be sure of the ident and host that others see it with.
  const frame = session.byteLength(
    `:${self.nick}!@ PRIVMSG ${status}${'nick' in target ? target.nick : target.name} :`,
  );
  return { target, status, maxBytes: limits.clientLineBytes - frame - limits.identLength - limits.hostLength };
}
