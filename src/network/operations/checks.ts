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
  resyncChannel: 'sjoin',
};

/** Operations that need a capability, since their encoder also writes others. */
const CAPABILITY_OF: Partial<Record<Feature, Feature>> = {
  tagmsg: 'tags',
  holdNick: 'nickHolds',
  releaseNick: 'nickHolds',
};

export function supports({ state, dialect }: Session, feature: Feature): boolean {
  if (feature === 'raw') return true;
  if (dialect.lacks?.(feature)) return false;
  const capability = CAPABILITY_OF[feature];
  if (capability) return state.profile.capabilities.has(capability);
  if (state.profile.capabilities.has(feature)) return true;
  return dialect.outgoing[(ENCODER_OF[feature] ?? feature) as keyof Encoders] !== undefined;
}

/** What the operations of a server link check besides their input: that the IRCd can, and that the actor is ours. */
export class Checks extends InputChecks<Session> {
  encoder<Name extends keyof Encoders>(name: Name): NonNullable<Encoders[Name]> {
    const encoder = this.link.dialect.outgoing[name];
    if (!encoder) throw new UnsupportedError(this.network, name);
    return encoder;
  }

  require(feature: Feature): void {
    if (!supports(this.link, feature)) throw new UnsupportedError(this.network, feature);
  }

  /** The encoder of an operation that the IRCd may lack even though the protocol has it. */
  available<Name extends keyof Encoders & Feature>(name: Name): NonNullable<Encoders[Name]> {
    this.require(name);
    return this.encoder(name);
  }

  refuseIf(fault: string | undefined): void {
    if (fault) this.refuse(fault);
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
