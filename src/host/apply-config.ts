import { describeProblem } from '../config/problems.ts';
import { serviceSchema } from '../config/schema.ts';
import { Network } from '../network/network.ts';
import type { Service } from '../services/service.ts';
import type { Core } from './core.ts';
import type { Outputs } from './outputs.ts';
import type { Plan } from './plan.ts';
import type { PluginHost } from './plugin-host.ts';
import { schemaOf } from './plugin-scope.ts';
import { problemsOf } from './verdict.ts';
import type { Resumption } from './worker-link.ts';

export interface Running {
  readonly core: Core;
  readonly plugins: PluginHost;
  readonly networks: Map<string, Network>;
  readonly outputs: Outputs;
}

/** Brings a running instance in line with a plan that has been checked. Returns all that is still wrong. */
export async function applyPlan(
  running: Running,
  plan: Plan,
  listedBefore: readonly string[],
  resume?: Resumption['resume'],
): Promise<string[]> {
  const { core, plugins, networks, outputs } = running;
  const { config } = plan;
  const warnings: string[] = [];
  const kept = [...plugins.loaded.values()];
  const added: Network[] = [];

  await plugins.change(async () => {
    renewConfig(running, config);
    core.logins.recheckAndWatch(networks.values(), core.hooks);
    for (const [name, irc] of networks) {
      if (config.networks.has(name)) continue;
      irc.disconnect('This network was removed from the config');
      core.hooks.drain();
      networks.delete(name);
    }
    for (const [name, { config: server, protocol }] of config.networks) {
      const irc = networks.get(name);
      if (irc) {
        const deferred = irc.connector.reconfigure(server, protocol);
        if (deferred.length > 0)
          warnings.push(`${name} stays linked, so its new ${deferred.join(', ')} will apply from its next link`);
      } else {
        const fresh = new Network(name, server, protocol, core);
        networks.set(name, fresh);
        if (!resume?.(fresh, core)) added.push(fresh);
      }
    }
    await outputs.openChannels(core);
    warnings.push(...(await plugins.applyList(plan.plugins, listedBefore)));
  });

  for (const scope of kept) scope.announceRehash();
  warnings.push(...(await outputs.openHttp(core, plugins)));
  for (const irc of added) irc.connect();

  // Only now is it known which services and mask types the plugins add.
  const definitions = Array.from(plugins.loaded.values(), ({ definition }) => definition);
  const problems = problemsOf(plan, { definitions, services: [...core.services.all()], masks: core.masks });
  return [...new Set([...problems.map(describeProblem), ...warnings])];
}

function renewConfig({ core, plugins, networks }: Running, config: Plan['config']): void {
  core.config = config;
  for (const scope of plugins.loaded.values()) scope.options = config.require(scope.name, schemaOf(scope.definition));
  const before = new Map(Array.from(core.services.all(), (service) => [service, service.config]));
  for (const service of before.keys()) service.config = config.require(service.name, serviceSchema);
  for (const irc of networks.values()) {
    const changed = (service: Service) =>
      (['ident', 'host', 'realname'] as const).some(
        (key) => before.get(service)?.on(irc.name)[key] !== service.config.on(irc.name)[key],
      );
    core.presence.refreshIdentities(irc, changed);
  }
}
