import { matchGlob } from '../masks/glob.ts';
import { hasAccepted } from '../state/accept-lists.ts';
import type { CaseMapping, NameIndex } from '../state/casemap.ts';
import type { Extbans } from '../state/extbans.ts';
import type { Modes } from '../state/modes.ts';
import type { Limits } from '../state/profile.ts';
import type { State } from '../state/state.ts';
import type { Channel, Server, User } from '../state/views.ts';
import type { Codec } from '../wire/codec.ts';
import type { NetworkView } from './irc.ts';
import { ServerBanList, type ServerBans } from './server-bans.ts';

export abstract class StateView implements NetworkView {
  abstract readonly state: State;
  abstract readonly codec: Codec;

  get users(): ReadonlyMap<string, User> {
    return this.state.users;
  }

  get servers(): ReadonlyMap<string, Server> {
    return this.state.servers;
  }

  get channels(): NameIndex<Channel> {
    return this.state.channels;
  }

  get serverBans(): ServerBans {
    return new ServerBanList(this.state);
  }

  get uplink(): Server | undefined {
    return this.state.uplink;
  }

  get channelModes(): Modes {
    return this.state.profile.channelModes;
  }

  get userModes(): Modes {
    return this.state.profile.userModes;
  }

  get extbans(): Extbans {
    return this.state.profile.extbans;
  }

  get limits(): Limits {
    return this.state.profile.limits;
  }

  get caseMapping(): CaseMapping {
    return this.state.profile.caseMapping;
  }

  findUser(uidOrNick: string): User | undefined {
    return this.state.findUser(uidOrNick);
  }

  findServer(sidOrName: string): Server | undefined {
    return this.state.findServer(sidOrName);
  }

  hasAccepted(uid: string, ownUid: string): boolean {
    return hasAccepted(this.users.get(uid), this.users.get(ownUid));
  }

  isChannel(name: string): boolean {
    return this.state.profile.isChannel(name);
  }

  toLower(name: string): string {
    return this.state.profile.fold(name);
  }

  matchText(glob: string, text: string): boolean {
    return matchGlob(this.toLower(glob), this.toLower(text));
  }

  byteLength(text: string): number {
    return this.codec.byteLength(text);
  }
}
