import { StaleLineError } from '../errors.ts';
import type { ChannelRecord } from './channel.ts';
import type { EmitEvent } from './event-payloads.ts';
import type { ServerRecord, UserRecord } from './records.ts';
import type { State } from './state.ts';
import type { Channel, Server, User } from './views.ts';

export interface ChangeContext {
  readonly state: State;
  readonly emit: EmitEvent;
  /** Unix seconds. */
  readonly now: () => number;
  /** Runs `task` later, as the core's own work. Without it, server bans never expire. */
  readonly after?: (seconds: number, task: () => void) => void;
  /** True on a bot connection, which learns of users only as it meets them. */
  readonly partialView?: boolean;
}

// A `User`, `Server` or `Channel` is the state's own record under a read-only type. These return the writable record,
// and throw if it has left the state.

export function userRecord(state: State, user: User): UserRecord {
  const record = state.users.get(user.uid);
  if (record !== user) throw new StaleLineError(`user ${user.uid} has left`);
  return record;
}

export function serverRecord(state: State, server: Server): ServerRecord {
  const record = state.servers.get(server.sid);
  if (record !== server) throw new StaleLineError(`server ${server.sid} has left`);
  return record;
}

export function channelRecord(state: State, channel: Channel): ChannelRecord {
  const record = state.channels.get(channel.name);
  if (record !== channel) throw new StaleLineError(`channel ${channel.name} has gone`);
  return record;
}
