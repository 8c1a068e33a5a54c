import type { Core } from './core.ts';
import type { AddHook } from './networks.ts';
import { checkHook } from './option-rules.ts';
import { PluginScope } from './plugin-scope.ts';

/** The hooks that are added through `trestle.networks`, which a program may do before it calls `start`. */
export class EmbedderHooks {
  private core: Core | undefined;
  private readonly addedBeforeStart = new Set<() => void>();

  readonly add: AddHook = (name, handler, options) => {
    const owner = this.core?.activity.owner;
    if (owner instanceof PluginScope) return owner.addHook(name, handler, options);
    let remove: (() => void) | undefined;
    const attach = () => {
      if (this.core) checkHook(name, handler, options, this.core.log);
      // Each handler gets its own owner, so that it is not called for its own actions.
      remove = this.core?.hooks.add(name, handler, options, { name: 'program', log: this.core.log });
    };
    if (this.core) attach();
    else this.addedBeforeStart.add(attach);
    return () => void (this.addedBeforeStart.delete(attach) || remove?.());
  };

  attachTo(core: Core): void {
    this.core = core;
    for (const attach of this.addedBeforeStart) attach();
    this.addedBeforeStart.clear();
  }
}
