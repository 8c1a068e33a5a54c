import { UnsupportedError } from '../../errors.ts';
import type { Actor, Server, User } from '../../state/views.ts';
import type { Feature } from '../irc.ts';
import type { Encoders } from '../protocol.ts';
import type { Session } from '../session.ts';
import { InputChecks } from './input-checks.ts';

/** Operations that are written by an encoder of another name. */
export const ENCODER_OF: Partial<Record<Feature, keyof Encoders>> = {
  join: 'sjoin',
  mode: 'channelMode',
  notice: 'message',
};

export function supports({ state, dialect }: Session, feature: Feature): boolean {
  if (feature === 'raw') return true;
  if (feature === 'tagmsg') return state.profile.capabilities.has('tags');
  const encoder = dialect.outgoing[(ENCODER_OF[feature] ?? feature) as keyof Encoders];
  return state.profile.capabilities.has(feature) || encoder !== undefined;
}

/** What the operations of a server link check besides their input: that the IRCd can, and that the actor is ours. */
export class Checks extends InputChecks<Session> {
  encoder<Name extends keyof Encoders>(name: Name): Encoders[Name] {
    const encoder = this.link.dialect.outgoing[name];
    if (!encoder) throw new UnsupportedError(this.network, name);
    return encoder;
  }

  require(feature: Feature): void {
    if (!supports(this.link, feature)) throw new UnsupportedError(this.network, feature);
  }

  ownUser(uid: string): User {
    const user = this.user(uid);
    return user.internal ? user : this.refuse(`${user.nick} is not one of our clients`);
  }

  ownServer(sid: string): Server {
    const server = this.link.findServer(sid);
    return server?.internal ? server : this.refuse(`${sid} is not one of our servers`);
  }

  ownActor(id: string): Actor {
    return this.link.servers.has(id) ? this.ownServer(id) : this.ownUser(id);
  }
}
