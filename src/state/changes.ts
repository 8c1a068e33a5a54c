import type { ChangeContext } from './change-context.ts';
import { channelChanges } from './channel-changes.ts';
import { messageEvents } from './message-events.ts';
import { serverBanChanges } from './server-ban-changes.ts';
import { serverChanges } from './server-changes.ts';
import { userChanges } from './user-changes.ts';

/** The `Events` of one state: the one place where it changes. */
export function createChanges(context: ChangeContext) {
  return {
    ...serverChanges(context),
    ...userChanges(context),
    ...channelChanges(context),
    ...messageEvents(context),
    ...serverBanChanges(context),
  };
}

export type Changes = ReturnType<typeof createChanges>;
