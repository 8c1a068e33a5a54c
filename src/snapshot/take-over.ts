import { messageOf, TrestleError } from '../errors.ts';
import type { HolderClient } from '../holder/holder-client.ts';
import type { Running } from '../host/apply-config.ts';
import type { Core } from '../host/core.ts';
import type { Instance } from '../host/instance.ts';
import type { Plan } from '../host/plan.ts';
import type { RestartReport } from '../host/worker-link.ts';
import type { Network } from '../network/network.ts';
import { version } from '../package-info.ts';
import { decodeSnapshot, type Snapshot } from './format.ts';
import { configuredIdentity, restoreLink } from './link.ts';

/** The new worker's half of a restart. */
export class TakeOver {
  private readonly warnings: string[] = [];
  private readonly errors: string[] = [];
  private readonly snapshot: Snapshot | undefined;

  constructor(
    private readonly trestle: Instance,
    private readonly holder: HolderClient,
    snapshot: Buffer,
  ) {
    try {
      this.snapshot = decodeSnapshot(snapshot);
    } catch (error) {
      this.errors.push(`All networks are linked afresh: ${messageOf(error)}.`);
    }
  }

  /** Starts the instance. All links are restored before any plugin loads, so that each finds all the networks. */
  async run(plan: Plan | undefined): Promise<RestartReport> {
    const { trestle, snapshot, warnings, errors } = this;
    const configured = (name: string) => !plan || plan.config.networks.has(name);
    this.holder.closeLinksExcept(
      snapshot?.networks.flatMap(({ name, link }) => (link && configured(name) ? link.socket : [])) ?? [],
    );
    await trestle.start({ plan, resume: (irc, core) => this.resume(irc, core) });
    this.holder.closeLinksExcept([]);
    if (snapshot && trestle.running) this.finish(snapshot, trestle.running, plan);
    for (const warning of warnings) trestle.log.warn(warning);
    for (const error of errors) trestle.log.error(error);
    const report = { version, warnings, errors };
    if (trestle.running) this.answerRequester(trestle.running, report);
    return report;
  }

  /** Returns whether the network is dealt with, and so is not to be connected. */
  private resume(irc: Network, core: Core): boolean {
    const saved = this.snapshot?.networks.find(({ name }) => name === irc.name);
    if (!saved) return false;
    irc.connector.clientSerial.next = saved.nextClient;
    if (saved.whyRelinked) this.warnings.push(`${irc.name} is linked afresh: ${saved.whyRelinked}.`);
    if (!saved.link) return saved.staysDown;
    try {
      const deferred = restoreLink(irc, saved.link, core, this.holder);
      if (deferred.length > 0)
        this.warnings.push(
          `${irc.name} stays linked, so its new ${deferred.join(', ')} will apply from its next link.`,
        );
      irc.log.info(`Resumed the link to ${irc.uplink?.name}`);
      return true;
    } catch (err) {
      if (!(err instanceof TrestleError)) irc.log.error({ err }, 'The link could not be resumed');
      this.warnings.push(`${irc.name} is linked afresh: ${messageOf(err)}.`);
      irc.disconnect('Restarting');
      this.holder.closeLink(saved.link.socket);
      return false;
    }
  }

  private finish(snapshot: Snapshot, { core, plugins, networks }: Running, plan: Plan | undefined): void {
    this.trestle.startedAt = snapshot.startedAt;
    core.logins.failures.restore(snapshot.failedLogins);
    const failed = snapshot.plugins.filter((key) => !plugins.loaded.has(key));
    for (const key of failed) this.errors.push(`The plugin ${key} did not start again. The log says why.`);
    // A worker that stands in for a lost successor has no plan, and must assume the worst.
    const owner = failed.find((key) => !plan || plan.plugins.get(key)?.spawnsServers);

    for (const { name, link } of snapshot.networks) {
      const irc = networks.get(name);
      if (!irc?.connected || !link) continue;
      const before = new Map(link.bots.map(({ uid, configured }) => [irc.users.get(uid)?.service, configured]));
      core.presence.refreshIdentities(irc, (service) => {
        const now = configuredIdentity(irc, service);
        return (before.get(service.name) ?? now) !== now;
      });
      // Clones that no plugin looks after would stay for ever, and swallow all that is said to them.
      if (owner && irc.state.me.downlinks.size > 1) {
        this.errors.push(`${name} is linked afresh, to remove the servers and clients of ${owner}.`);
        irc.disconnect('Restarting');
        irc.connect();
      }
    }
    core.presence.syncAll();
  }

  private answerRequester({ networks }: Running, { warnings, errors }: RestartReport): void {
    const { network = '', uid = '' } = this.snapshot?.requester ?? {};
    const irc = networks.get(network);
    if (!irc?.connected || !irc.users.has(uid)) return;
    const lines = [
      ...warnings.map((warning) => `Warning: ${warning}`),
      ...errors.map((error) => `Error: ${error}`),
      `${errors.length > 0 ? 'Restarted' : 'Done. Restarted'} as Trestle ${version}.`,
    ];
    for (const line of lines) irc.msg(uid, line, { notice: true });
  }
}
