import { type Clock, unixTime } from '../clock.ts';
import type { Network } from '../network/network.ts';
import type { UserRecord } from '../state/records.ts';
import type { State } from '../state/state.ts';

/** Which user is each service's bot, on each network. */
export class BotUsers {
  /** Each link has a state of its own, so the bots of a lost link are forgotten with it. */
  private readonly byLink = new WeakMap<State, Map<string, UserRecord>>();

  constructor(private readonly clock: Clock) {}

  /** The bots of the present link by service name, including any that has since been killed. */
  on(irc: Network): ReadonlyMap<string, UserRecord> {
    return this.tableOf(irc);
  }

  /** The service's bot, if it is online. */
  get(irc: Network, service: string): UserRecord | undefined {
    const user = this.tableOf(irc).get(service);
    return user && irc.state.users.get(user.uid) === user ? user : undefined;
  }

  /** Makes `user` the service's bot, and tells the plugins. */
  add(irc: Network, service: string, user: UserRecord): void {
    user.service = service;
    this.tableOf(irc).set(service, user);
    irc.emit(irc.sid, 'PYLINK_NEW_SERVICE', { name: service, ts: unixTime(this.clock) });
  }

  delete(irc: Network, service: string): void {
    this.tableOf(irc).delete(service);
  }

  private tableOf({ state }: Network): Map<string, UserRecord> {
    let bots = this.byLink.get(state);
    if (!bots) {
      bots = new Map();
      this.byLink.set(state, bots);
    }
    return bots;
  }
}
