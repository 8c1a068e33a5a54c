import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../errors.ts';
import type { HolderClient } from '../holder/holder-client.ts';
import type { Running } from '../host/apply-config.ts';
import type { Instance } from '../host/instance.ts';
import type { Network } from '../network/network.ts';
import { encodeSnapshot, type Requester, type SavedNetwork, SNAPSHOT_VERSION } from './format.ts';
import { configuredIdentity, linkOf, saveLink, whyNotSavable } from './link.ts';

const COMMANDS_WAIT_MS = 10_000;
/** How long to wait for a moment at which no command is running and the uplinks have read all our lines. */
const QUIET_WAIT_MS = 3000;
const POLL_MS = 5;
const QUIT_TEXT = 'Restarting';

/** Waits until `isBusy` is false, or `ms` have passed. Links work meanwhile. */
async function waitWhile(isBusy: () => boolean, ms: number): Promise<void> {
  const end = performance.now() + ms;
  do await delay(POLL_MS);
  while (isBusy() && performance.now() < end);
}

/** The old worker's half of a restart. */
export class HandOver {
  private readonly whyRelinked = new Map<Network, string>();

  /** `nextPlugins` are the plugins that the next worker will load. `onSaved` is not called if a stop comes first. */
  constructor(
    private readonly trestle: Instance,
    private readonly holder: HolderClient,
    private readonly nextPlugins: readonly string[],
    private readonly requester: Requester | undefined,
    private readonly onSaved: () => void,
  ) {}

  /** Leaves a snapshot with the holder, and stops the instance without closing its server links. */
  async run({ core, networks }: Running): Promise<void> {
    const runsCommand = () => core.commands.running > 0;
    const hasUnreadLines = () => [...networks.values()].some((irc) => linkOf(irc)?.barriers.isAnyOpen);
    await waitWhile(runsCommand, COMMANDS_WAIT_MS);
    // This comes before the pause, so that plugins can still remove the clones of users who are about to go.
    for (const irc of networks.values()) this.dropUnlessSavable(irc);
    await waitWhile(() => runsCommand() || hasUnreadLines(), QUIET_WAIT_MS);
    if (runsCommand()) core.log.warn('A command is still running, and the restart cuts it short');
    this.holder.holdInput();
    await this.holder.pause();
    await this.trestle.end('Handed the links over', (still) => this.save(still));
  }

  private dropUnlessSavable(irc: Network): void {
    const reason = irc.connector.session && whyNotSavable(irc);
    if (reason) this.drop(irc, reason);
  }

  private drop(irc: Network, reason: string): void {
    this.whyRelinked.set(irc, irc.kind === 'link' && irc.connected ? reason : '');
    irc.disconnect(QUIT_TEXT);
  }

  private async save({ core, plugins, networks }: Running): Promise<void> {
    // A network that was down may have begun to link meanwhile.
    for (const irc of networks.values()) this.dropUnlessSavable(irc);
    core.hooks.drain();
    const identities = new Map(
      Array.from(networks.values(), (irc) => [
        irc,
        new Map(Array.from(core.services.all(), (service) => [service.name, configuredIdentity(irc, service)])),
      ]),
    );
    const reloading = await plugins.unloadForRestart(this.nextPlugins);
    for (const irc of networks.values()) linkOf(irc)?.runTimers();
    // Hooks are delivered, and lines written, in microtasks.
    await delay(0);

    const saved = Array.from(networks.values(), (irc): SavedNetwork => {
      const { connector, name } = irc;
      const session = linkOf(irc);
      const about = { name, nextClient: connector.clientSerial.next };
      try {
        if (session && irc.connected) {
          const link = saveLink(irc, session, {
            core,
            holder: this.holder,
            identities: identities.get(irc) ?? new Map(),
          });
          return { ...about, staysDown: false, link };
        }
      } catch (err) {
        irc.log.error({ err }, 'The link could not be saved');
        this.drop(irc, `it could not be saved (${messageOf(err)})`);
      }
      const staysDown = !connector.shouldReconnect && !this.whyRelinked.has(irc);
      return { ...about, staysDown, whyRelinked: this.whyRelinked.get(irc) || undefined };
    });
    await Promise.all(Array.from(networks.values(), (irc) => irc.connector.close(QUIT_TEXT)));
    const { startedAt } = this.trestle;
    const failedLogins = core.logins.failures.save();
    const rest = { startedAt, requester: this.requester, plugins: reloading, failedLogins, networks: saved };
    this.holder.leaveSnapshot(encodeSnapshot({ version: SNAPSHOT_VERSION, ...rest }));
    this.onSaved();
  }
}
