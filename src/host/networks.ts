import type { HookOptions } from '../hooks/bus.ts';
import type { HookName } from '../hooks/catalogue.ts';
import type { AnyHookHandler, HookSource } from '../network/handlers.ts';
import type { Irc } from '../network/irc.ts';
import { checkHookName } from './hook-names.ts';
import { checkHandler } from './option-checks.ts';

/**
 * A read-only map from each network's name to its `Irc`. It follows links, splits and rehashes, and you can filter it
 * and add hooks to it before `start`.
 *
 * Its `addHook` listens on these networks only. A hook that a plugin adds goes when the plugin is unloaded.
 */
export interface Networks extends ReadonlyMap<string, Irc>, HookSource {
  /**
   * Returns a view of the networks that pass `test`. The view runs the test each time that it is used, so
   * `filter((irc) => irc.connected)` always has the networks that are linked.
   */
  filter(test: (irc: Irc) => unknown): Networks;
  /**
   * Sends a message from the main bot on each linked network that has this channel or nick. Returns the names of those
   * networks.
   */
  msg(target: string, text: string, options?: { notice?: boolean }): string[];
}

export type AddHook = (name: '*', handler: AnyHookHandler, options?: HookOptions) => () => void;

const EVERY = () => true;

export class NetworkCollection<Member extends Irc = Irc> implements Networks {
  constructor(
    private readonly table: ReadonlyMap<string, Member>,
    private readonly listen: AddHook,
    private readonly test: (irc: Irc) => unknown = EVERY,
  ) {}

  get size(): number {
    return this.members.size;
  }

  get(name: string): Member | undefined {
    const irc = this.table.get(name);
    return irc && this.test(irc) ? irc : undefined;
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  keys() {
    return this.members.keys();
  }

  values() {
    return this.members.values();
  }

  entries() {
    return this.members.entries();
  }

  [Symbol.iterator]() {
    return this.entries();
  }

  forEach(visit: (irc: Member, name: string, all: ReadonlyMap<string, Member>) => void, self?: unknown): void {
    for (const [name, irc] of this) visit.call(self, irc, name, this);
  }

  filter(test: (irc: Irc) => unknown): Networks {
    return new NetworkCollection(this.table, this.listen, (irc) => this.test(irc) && test(irc));
  }

  addHook(name: HookName | '*', handler: unknown, options?: HookOptions): () => void {
    checkHookName(name);
    checkHandler(`The ${name} hook`, handler);
    const ifMember: AnyHookHandler = (...hook) =>
      this.test(hook[0]) ? (handler as AnyHookHandler)(...hook) : undefined;
    return this.listen(name as '*', ifMember, options);
  }

  msg(target: string, text: string, options?: { notice?: boolean }): string[] {
    const reached = [...this.values()].filter(
      (irc) => irc.connected && (irc.channels.has(target) || irc.findUser(target)),
    );
    for (const irc of reached) irc.msg(target, text, options);
    return reached.map(({ name }) => name);
  }

  private get members(): ReadonlyMap<string, Member> {
    if (this.test === EVERY) return this.table;
    const members = new Map<string, Member>();
    for (const [name, irc] of this.table) if (this.test(irc)) members.set(name, irc);
    return members;
  }
}
