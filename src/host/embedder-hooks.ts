import type { Core } from './core.ts';
import type { AddHook } from './networks.ts';
import { PluginScope } from './plugin-scope.ts';

/** The hooks that are added through `trestle.networks`, which a program may do before it calls `start`. */
export class EmbedderHooks {
  private core: Core | undefined;
  private readonly early = new Set<() => void>();

  readonly add: AddHook = (name, handler, options) => {
    const owner = this.core?.activity.owner;
    if (owner instanceof PluginScope) return owner.addHook(name, handler, options);
    let remove: (() => void) | undefined;
    const attach = () => {
      // An owner of its own, so that a handler does not hear what it does itself.
      remove = this.core?.hooks.add(name, handler, options, { name: 'program', log: this.core.log });
    };
    if (this.core) attach();
    else this.early.add(attach);
    return () => void (this.early.delete(attach) || remove?.());
  };

  attachTo(core: Core): void {
    this.core = core;
    for (const attach of this.early) attach();
    this.early.clear();
  }
}
