import { join } from 'node:path';
import type { Clock } from '../clock.ts';
import { absolute } from '../config/paths.ts';
import type { Settings } from '../config/schema.ts';
import { messageOf } from '../errors.ts';
import type { Owner } from '../hooks/activity.ts';
import type { Listener } from '../http/listener.ts';
import type { RelayApi } from '../http/status.ts';
import type { Sink } from '../log/entry.ts';
import { LOG_LEVELS } from '../log/logger.ts';
import type { Logs } from '../log/logs.ts';
import { botHandle } from './bot-handle.ts';
import type { LogChannel } from './channel-sink.ts';
import type { Core } from './core.ts';
import type { Controlled } from './methods.ts';
import type { PluginHost } from './plugin-host.ts';

const auditTrailIn = (file: Sink): Sink => ({
  level: LOG_LEVELS.INFO,
  write: (entry) => entry.audit && file.write(entry),
  close: () => file.close(),
});

/** What an instance shows its operator beyond the console. The code for each is loaded once a config asks for it. */
export class Outputs {
  private readonly owner: Owner;
  private files: Sink[] = [];
  private channels: readonly LogChannel[] = [];
  private channelSink: Sink | undefined;
  private http: { readonly address: string; readonly listener: Listener } | undefined;
  private statusRoutesAdded: Promise<void> | undefined;

  constructor(
    private readonly logs: Logs,
    private readonly clock: Clock,
    private readonly trestle: Controlled,
  ) {
    this.owner = { name: 'logging', log: logs.root };
  }

  get url(): string | undefined {
    return this.http?.listener.url;
  }

  /** Opens the files afresh, so that another program may rotate them. */
  async openFiles(instance: string, { files, console, log_dir, filerotation }: Settings['logging']): Promise<void> {
    const sinks: Sink[] = [];
    for (const [name, { loglevel = console, audit }] of Object.entries(files)) {
      const { FileSink } = await import('../log/file-sink.ts');
      const path = join(absolute(log_dir), `${instance}-${name}.log`);
      const file = new FileSink(path, LOG_LEVELS[loglevel], filerotation, { clock: this.clock, log: this.logs.root });
      sinks.push(audit ? auditTrailIn(file) : file);
    }
    await this.replaceFiles(sinks);
  }

  closeFiles(): Promise<void> {
    return this.replaceFiles([]);
  }

  async openChannels(core: Core): Promise<void> {
    const { channels, console } = core.settings.logging;
    const wanted = Object.entries(channels).flatMap(([network, targets]) => {
      const irc = core.networks.get(network);
      return Object.entries(targets).flatMap(([channel, { loglevel = console }]) =>
        irc ? [{ irc, channel, level: LOG_LEVELS[loglevel] }] : [],
      );
    });
    const sink = wanted.length > 0 ? new (await import('./channel-sink.ts')).ChannelSink(wanted, core) : undefined;
    this.closeChannels();
    this.channelSink = sink;
    if (sink) this.logs.sinks.add(sink);

    const bot = botHandle(core, core.services.main, this.owner, (register) => register());
    for (const { irc, channel } of this.channels) {
      if (!wanted.some((one) => one.irc === irc && irc.toLower(one.channel) === irc.toLower(channel)))
        bot.removePersistentChannel(irc, channel);
    }
    for (const { irc, channel } of wanted) bot.addPersistentChannel(irc, channel);
    this.channels = wanted;
  }

  closeChannels(): void {
    if (this.channelSink && this.logs.sinks.delete(this.channelSink)) this.channelSink.close();
  }

  /** Resolves to a warning if the port is taken, which is no reason to keep the links down. */
  async openHttp(core: Core, plugins: PluginHost): Promise<string[]> {
    const { bindhost, port } = core.settings.http;
    const address = `${bindhost} ${port}`;
    if (address === this.http?.address) return [];
    await this.closeHttp();
    if (port === undefined) return [];
    const { listen } = await import('../http/listener.ts');
    this.statusRoutesAdded ??= this.addStatusRoutes(core, plugins);
    await this.statusRoutesAdded;
    try {
      this.http = { address, listener: await listen(bindhost, port, core) };
      core.log.info(`The status page is at ${this.url}`);
      return [];
    } catch (error) {
      return [messageOf(error)];
    }
  }

  async closeHttp(): Promise<void> {
    await this.http?.listener.close();
    this.http = undefined;
  }

  private async addStatusRoutes(core: Core, plugins: PluginHost): Promise<void> {
    const { addStatusRoutes } = await import('../http/status-routes.ts');
    const source = {
      networks: core.networks,
      pluginErrors: this.logs.pluginErrors,
      plugins: () => Array.from(plugins.loaded.values(), ({ name }) => name),
      relay: () => core.apis.get('relay') as RelayApi | undefined,
      leftOut: () => core.config.networkNames.filter((name) => !core.networks.has(name)).length,
      now: () => core.clock.now(),
    };
    const api = new (await import('./http-api.ts')).HttpApi(core, this.trestle);
    addStatusRoutes(core.routes, source, core.owner, (request, address) => api.isStaff(request, address));
  }

  private async replaceFiles(sinks: Sink[]): Promise<void> {
    const old = this.files;
    this.files = sinks;
    for (const sink of old) this.logs.sinks.delete(sink);
    for (const sink of sinks) this.logs.sinks.add(sink);
    await Promise.all(old.map((sink) => sink.close()));
  }
}
