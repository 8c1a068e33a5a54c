import { StaleLineError } from '../errors.ts';
import type { Emit } from '../hooks/catalogue.ts';
import type { ChannelRecord } from './channel.ts';
import type { ServerRecord, UserRecord } from './records.ts';
import type { State } from './state.ts';
import type { Channel, Server, User } from './views.ts';

export interface ChangeContext {
  readonly state: State;
  readonly emit: Emit;
  /** Unix seconds. */
  readonly now: () => number;
}

// Views are the records themselves, under a read-only type. These turn one back, if it is still part of the state.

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
