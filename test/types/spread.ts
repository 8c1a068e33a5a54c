// Compiled and never run. A spread copy of a view must claim no key that a spread copy of its record lacks.
import type { ChannelRecord } from '../../src/state/channel.ts';
import type { ServerRecord, UserRecord } from '../../src/state/records.ts';
import type { Channel, Server, User } from '../../src/state/views.ts';

declare const views: { user: User; server: Server; channel: Channel };
declare const records: { user: UserRecord; server: ServerRecord; channel: ChannelRecord };
declare function hasAllKeys<Copy>(claimed: Copy, real: Record<keyof NoInfer<Copy>, unknown>): void;

hasAllKeys({ ...views.user }, { ...records.user });
hasAllKeys({ ...views.server }, { ...records.server });
hasAllKeys({ ...views.channel }, { ...records.channel });
// @ts-expect-error
hasAllKeys({ ...views.user, host: '' }, { ...records.user });
